import { type Command, Option } from 'commander'
import { ACTOR_TYPES } from '../../services/federation/vocabulary/activity-types.js'
import type { Services } from '../../services/services.js'
import { print, printList } from '../output.js'
import { withServices } from './context.js'

export function addActorCommands(program: Command): void {
  const group = program.command('actor').description('create, change and delete the accounts of this server')
  withProfileOptions(group.command('create <name>').description('create an actor and its key pair')).action(
    withServices(lazily('createActor'), { mayCreate: true }),
  )
  group
    .command('list')
    .description('list the actors')
    .option('--json', 'print JSON')
    .action(
      withServices(async ({ federation: { actors, iris } }, options: { json?: boolean }) => {
        const rows = (await actors.list()).map(({ name, iri, inboxPolicy }) => ({
          name,
          handle: `${name}@${iris.host}`,
          id: iri,
          inbox: inboxPolicy,
        }))
        printList(rows, options, 'There are no actors: make one with `turnout actor create NAME`')
      }),
    )
  group
    .command('show <name>')
    .description("print an actor's profile, which `actor edit --file` takes back")
    .addOption(new Option('--turtle', 'print Turtle').conflicts('json'))
    .option('--json', 'print JSON-LD (the default)')
    .action(withServices(lazily('showActor')))
  withProfileOptions(group.command('edit <name>').description("change an actor's profile, and tell its followers"))
    .option('--no-manually-approves-followers', 'accept each follower at once')
    .option('--file <file>', 'replace the profile with this Turtle, JSON-LD or RDF/XML file')
    .action(withServices(lazily('editActor')))
  group
    .command('delete <name>')
    .description('delete an actor with its posts, uploads and calendars, for good; the name cannot be used again')
    .action(
      withServices(async ({ federation: { actors, profiles } }, name: string) => {
        const actor = await actors.named(name)
        await profiles.delete(actor)
        print(`Deleted ${actor.iri}`)
      }),
    )
  group
    .command('import')
    .description("take over a TAPS actor's folder, which is only read")
    .argument('<dir>', "the actor's folder, such as taps-root/actors/NAME")
    .action(withServices(lazily('importTapsActor'), { mayCreate: true }))
}

function lazily(
  action: keyof typeof import('./actor-actions.js'),
): (services: Services, argument: string, options: object) => Promise<void> {
  return async (...args) => (await import('./actor-actions.js'))[action](...args)
}

function withProfileOptions(command: Command): Command {
  return command
    .option('--name <text>', 'the name to display')
    .option('--summary <text>', 'what it says of itself, in plain text')
    .option('--type <type>', `one of ${ACTOR_TYPES.join(', ')}; a bot is a Service (default: Person)`)
    .option('--language <tag>', 'the language of its posts, such as de or pt-BR')
    .option('--icon <file>', 'its avatar')
    .option('--image <file>', 'its header image')
    .option('--manually-approves-followers', 'let followers wait for `turnout requests`')
    .addOption(
      new Option(
        '--inbox <policy>',
        'who may post to it: its followers and those it follows (the default), or all',
      ).choices(['followers', 'open']),
    )
}
