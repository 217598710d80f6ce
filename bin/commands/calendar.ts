import { pathToFileURL } from 'node:url'
import type { Command } from 'commander'
import type { ListedEvent } from '../../services/events/calendars/calendar-events.js'
import type { Services } from '../../services/services.js'
import { printableLine } from '../../services/text/control-characters.js'
import { excerpt } from '../../services/text/excerpt.js'
import { print, printJson, printList, printNotice, printWarning } from '../output.js'
import { withServices } from './context.js'

const OVERRIDES = [
  { verb: 'cancel', does: 'mark one event as cancelled', done: 'Cancelled', undone: 'No longer cancelling' },
  { verb: 'hide', does: 'take one event out of a calendar', done: 'Hid', undone: 'No longer hiding' },
] as const

export function addCalendarCommands(program: Command): void {
  const calendar = program
    .command('calendar')
    .description('save, list, publish and delete calendars, and cancel or hide their events')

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
    .command('show <actor> <name>')
    .description("list a calendar's coming events with their ids, and the state of each source")
    .option('--json', 'print JSON')
    .action(withServices(show))

  for (const { verb, does, done, undone } of OVERRIDES) {
    const run = async (
      { events }: Services,
      actor: string,
      name: string,
      id: string,
      options: { undo?: boolean },
    ): Promise<void> => {
      const { title, start } = await events.calendarEvents[verb](await events.saved.nameOf(actor, name), id, options)
      print(printableLine(`${options.undo ? undone : done} ${title ?? id}${start ? `, ${startText(start)}` : ''}`))
    }
    calendar
      .command(`${verb} <actor> <name> <id>`)
      .description(`${does}; \`calendar show\` lists the ids`)
      .option('--undo', 'take it back')
      .action(withServices(run))
  }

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

async function show(services: Services, actor: string, name: string, { json }: { json?: boolean }): Promise<void> {
  const { saved, calendarEvents } = services.events
  const shown = await calendarEvents.show(await saved.nameOf(actor, name))
  if (json) return printJson(shown)
  const events = shown.events.map((event) => ({
    start: event.start && startText(event.start),
    title: excerpt(event.title ?? '', 50),
    state: stateText(event),
    id: event.id,
  }))
  printList(events, {}, 'There are no coming events')
  print('')
  const sources = shown.sources.map(({ title, state, events, error }) => ({
    source: title,
    state,
    events,
    ...(error && { error }),
  }))
  printList(sources, {}, 'There are no sources')
  for (const { title, warnings } of shown.sources) for (const warning of warnings) printWarning(`${title}: ${warning}`)
}

function startText(start: string): string {
  return start.slice(0, 16).replace('T', ' ')
}

function stateText({ status, cancelled, hidden }: ListedEvent): string {
  const own = [cancelled && 'cancelled', hidden && 'hidden'].filter(Boolean).join(', ')
  return own || (status === 'cancelled' ? 'cancelled by its source' : status === 'tentative' ? status : '')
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
