import { pathToFileURL } from 'node:url'
import type { Command } from 'commander'
import { print, printList, printNotice, printWarning } from '../output.js'
import type { Services } from '../wiring/services.js'
import { withServices } from './context.js'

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
      withServices(command, async (services) => {
        const calendar = await calendarNamed(services, actor, name)
        await services.events.saved.delete(calendar.owner, calendar.name)
      }),
    )
}

/** The name may be typed with an extension, as it stands in an address. */
async function calendarNamed(
  { federation }: Services,
  actor: string,
  typed: string,
): Promise<{ owner: string; name: string }> {
  const { splitFileName } = await import('../../services/events/calendars/names.js')
  return { owner: (await federation.actors.named(actor)).name, name: splitFileName(typed).name }
}

async function sync(services: Services, actor: string, name: string, options: SyncOptions): Promise<void> {
  const calendar = await calendarNamed(services, actor, name)
  const { publisher } = services.events
  const { activities, warnings } = await (options.dryRun ? publisher.preview(calendar) : publisher.sync(calendar))
  for (const warning of warnings) printNotice(warning)
  printList(activities, {}, 'Nothing to send')
}

async function save(services: Services, actor: string, name: string, file: string): Promise<void> {
  const { config, events } = services
  const { readLocalFile } = await import('../../services/events/sources/local-file.js')
  const { barredSources } = await import('../../services/events/sources/barred-sources.js')
  const calendar = await calendarNamed(services, actor, name)
  const document = await readLocalFile(pathToFileURL(file), config)
  const saved = await events.saved.save(calendar.owner, calendar.name, document)
  const address = events.saved.address(saved)
  print(`Page       ${address}`)
  print(`Subscribe  ${address.replace(/^https?:/, 'webcal:')}.ics`)
  print(`iCalendar  ${address}.ics`)
  print(`RSS        ${address}.rss`)
  print(`JSON       ${address}.json`)
  const { query } = await events.saved.definition(saved)
  for (const warning of barredSources(query, config)) printWarning(warning)
}
