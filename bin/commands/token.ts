import type { Command } from 'commander'
import { print, printList } from '../output.js'
import { withServices } from './context.js'

export function addTokenCommands(program: Command): void {
  const token = program.command('token').description("manage the bearer tokens of an actor's clients")
  token
    .command('add <actor> <name>')
    .description('make a token and print it; it cannot be shown again')
    .action(
      withServices(async ({ federation: { actors, tokens } }, actor: string, name: string) => {
        print(await tokens.add(await actors.named(actor), name))
      }),
    )
  token
    .command('list <actor>')
    .description("list the names of an actor's tokens")
    .option('--json', 'print JSON')
    .action(
      withServices(async ({ federation: { actors, tokens } }, actor: string, options: { json?: boolean }) => {
        const none = `${actor} has no tokens: make one with \`turnout token add ${actor} NAME\``
        printList(await tokens.list(await actors.named(actor)), options, none)
      }),
    )
  token
    .command('revoke <actor> <name>')
    .description('make a token useless, at once')
    .action(
      withServices(async ({ federation: { actors, tokens } }, actor: string, name: string) => {
        await tokens.revoke(await actors.named(actor), name)
        print(`Revoked ${name}`)
      }),
    )
}
