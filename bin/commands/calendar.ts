import { pathToFileURL } from 'node:url'
import type { Command } from 'commander'
import type { Services } from '../../services/services.js'
import { print, printList, printNotice, printWarning } from '../output.js'
import { withServices } from './context.js'

export function addCalendarCommands(program: Command): void {
  const calendar = program.command('calendar').description('save, list, publish and delete calendars')

  calendar
    .command('save <actor> <name> <file>')
    .description('save a query, or host a feed, iCalendar or CSV file, and print the addresses to subscribe to')
    .action(withServices(save))

  calendar
    .command('list <actor>')
    .description("list an actor's calendars")
    .option('--json', 'print JSON')
    .action(
      withServices(async ({ federation, events: { saved } }, actor: string, options: { json?: boolean }) => {
        const { name: owner } = await federation.actors.named(actor)
        const rows = (await saved.list(owner)).map((one) => ({ name: one.name, url: saved.address(one) }))
        printList(rows, options, `${owner} has no calendars: add one with \`turnout calendar save\``)
      }),
    )

  calendar
    .command('sync <actor> <name>')
    .description("read a calendar's sources now, and post its new, changed and removed events to the fediverse")
    .option('--dry-run', 'show what would be sent, and send nothing')
    .action(withServices(sync))

  calendar
    .command('delete <actor> <name>')
    .description('delete a calendar')
    .action(
      withServices(async ({ events: { saved } }, actor: string, name: string) => {
        const calendar = await saved.nameOf(actor, name)
        await saved.delete(calendar.owner, calendar.name)
      }),
    )
}

async function sync(services: Services, actor: string, name: string, options: { dryRun?: boolean }): Promise<void> {
  const { saved, publisher } = services.events
  const calendar = await saved.nameOf(actor, name)
  const { activities, warnings } = await (options.dryRun ? publisher.preview(calendar) : publisher.sync(calendar))
  for (const warning of warnings) printNotice(warning)
  printList(activities, {}, 'Nothing to send')
}

async function save(
  { config, events: { saved } }: Services,
  actor: string,
  typed: string,
  file: string,
): Promise<void> {
  const { readLocalFile } = await import('../../services/events/sources/local-file.js')
  const { owner, name } = await saved.nameOf(actor, typed)
  const { addresses, warnings } = await saved.save(owner, name, await readLocalFile(pathToFileURL(file), config))
  print(`Page       ${addresses.page}`)
  print(`Subscribe  ${addresses.webcal}`)
  print(`iCalendar  ${addresses.ics}`)
  print(`RSS        ${addresses.rss}`)
  print(`JSON       ${addresses.json}`)
  for (const warning of warnings) printWarning(warning)
}
