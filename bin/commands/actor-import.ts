import { join } from 'node:path'
import type { Command } from 'commander'
import { print, printNotice } from '../output.js'
import { withServices } from './context.js'

/** Adds `import` to the `actor` group. */
export function addActorImportCommand(actor: Command): void {
  actor
    .command('import')
    .description("take over a TAPS actor's folder, which is only read")
    .argument('<dir>', "the actor's folder, such as taps-root/actors/NAME")
    .action((folder: string, _options, command: Command) =>
      withServices(
        command,
        async ({ config, clock, federation: { iris, actors } }) => {
          const { importActor } = await import('../../services/taps/import-actor.js')
          const { actor, history } = await importActor({ config, clock, iris, actors }, folder)
          const { objects, activities, followers, following, unread } = history
          const counts = Object.entries({ objects, activities, followers, following })
          print(`Imported ${actor.iri}, with its key ${actor.keyId}`)
          print(counts.map(([name, { length }]) => `${name}: ${length}`).join(', '))
          for (const { path, problem } of unread) print(`Not read: ${join(folder, path)}: ${problem}`)
          printNotice(`Tokens are not carried over: make one with \`turnout token add ${actor.name} NAME\``)
        },
        { mayCreate: true },
      ),
    )
}
