import { pathToFileURL } from 'node:url'
import type { Command } from 'commander'
import type { Services } from '../wiring/services.js'
import { withServices } from './context.js'
import { printList } from './listing.js'

interface SyncOptions {
  dryRun?: boolean
}

export function addCalendarCommands(program: Command): void {
  const calendar = program.command('calendar').description('save, list, publish and delete calendars')

  calendar
    .command('save <actor> <name> <file>')
    .description('save a query, or host a feed or iCalendar file, and print the addresses to subscribe to')
    .action((actor: string, name: string, file: string, _options: object, command: Command) =>
      withServices(command, (services) => save(services, actor, name, file)),
    )

  calendar
    .command('list <actor>')
    .description("list an actor's calendars")
    .option('--json', 'print JSON')
    .action((actor: string, options: { json?: boolean }, command: Command) =>
      withServices(command, async ({ federation, events: { saved } }) => {
        const { name: owner } = await federation.actors.named(actor)
        const rows = (await saved.list(owner)).map((one) => ({ name: one.name, url: saved.address(one) }))
        printList(rows, options, `${owner} has no calendars: add one with \`turnout calendar save\``)
      }),
    )

  calendar
    .command('sync <actor> <name>')
    .description("read a calendar's sources now, and post its new, changed and removed events to the fediverse")
    .option('--dry-run', 'show what would be sent, and send nothing')
    .action((actor: string, name: string, options: SyncOptions, command: Command) =>
      withServices(command, (services) => sync(services, actor, name, options)),
    )

  calendar
    .command('delete <actor> <name>')
    .description('delete a calendar')
    .action((actor: string, name: string, _options: object, command: Command) =>
      withServices(command, async ({ federation, events }) => {
        const { splitFileName } = await import('../../services/events/calendars/names.js')
        await events.saved.delete((await federation.actors.named(actor)).name, splitFileName(name).name)
      }),
    )
}

async function sync(
  { federation, events }: Services,
  actor: string,
  file: string,
  options: SyncOptions,
): Promise<void> {
  const { splitFileName } = await import('../../services/events/calendars/names.js')
  const { printable } = await import('../../services/events/writers/wording.js')
  const calendar = { owner: (await federation.actors.named(actor)).name, name: splitFileName(file).name }
  const { publisher } = events
  const { activities, warnings } = await (options.dryRun ? publisher.preview(calendar) : publisher.sync(calendar))
  for (const warning of warnings) console.error(printable(warning))
  printList(activities, {}, 'Nothing to send')
}

async function save(
  { config, federation, events }: Services,
  actor: string,
  name: string,
  file: string,
): Promise<void> {
  const { splitFileName } = await import('../../services/events/calendars/names.js')
  const { readLocalFile } = await import('../../services/events/sources/local-file.js')
  const owner = await federation.actors.named(actor)
  const document = await readLocalFile(pathToFileURL(file), config)
  const address = events.saved.address(await events.saved.save(owner.name, splitFileName(name).name, document))
  console.log(`Page       ${address}`)
  console.log(`Subscribe  ${address.replace(/^https?:/, 'webcal:')}.ics`)
  console.log(`iCalendar  ${address}.ics`)
  console.log(`RSS        ${address}.rss`)
  console.log(`JSON       ${address}.json`)
}
