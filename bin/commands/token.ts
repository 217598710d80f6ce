import type { Command } from 'commander'
import { print, printList } from '../output.js'
import { withServices } from './context.js'

export function addTokenCommands(program: Command): void {
  const token = program.command('token').description("manage the bearer tokens of an actor's clients")
  token
    .command('add <actor> <name>')
    .description('make a token and print it; it cannot be shown again')
    .action((actor: string, name: string, _options, command: Command) =>
      withServices(command, async ({ federation: { actors, tokens } }) => {
        print(await tokens.add(await actors.named(actor), name))
      }),
    )
  token
    .command('list <actor>')
    .description("list the names of an actor's tokens")
    .option('--json', 'print JSON')
    .action((actor: string, options: { json?: boolean }, command: Command) =>
      withServices(command, async ({ federation: { actors, tokens } }) => {
        const none = `${actor} has no tokens: make one with \`turnout token add ${actor} NAME\``
        printList(await tokens.list(await actors.named(actor)), options, none)
      }),
    )
  token
    .command('revoke <actor> <name>')
    .description('make a token useless, at once')
    .action((actor: string, name: string, _options, command: Command) =>
      withServices(command, async ({ federation: { actors, tokens } }) => {
        await tokens.revoke(await actors.named(actor), name)
        print(`Revoked ${name}`)
      }),
    )
}
