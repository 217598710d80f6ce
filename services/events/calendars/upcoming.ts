import { Pacer } from '../../concurrency/pacer.js'
import { optionally } from '../../refusal.js'
import { DAY, HOUR } from '../../time/units.js'
import type { Zone } from '../../time/zone.js'
import { KnownEvents } from '../merge/duplicates.js'
import { endOf, startOf } from '../merge/event-filter.js'
import type { PromptResults } from '../prompt-results.js'
import type { QueryPreparer } from '../query/prepare.js'
import type { MergedEvent, Result } from '../result.js'
import type { SavedCalendar } from './saved-calendars.js'

export interface CalendarResult {
  calendar: SavedCalendar
  result: Result
}

/** Those of the calendars that can be shown without waiting for a source. */
export async function resultsAtHand(
  { preparer, promptResults }: { preparer: QueryPreparer; promptResults: PromptResults },
  calendars: readonly SavedCalendar[],
): Promise<CalendarResult[]> {
  const found: CalendarResult[] = []
  // In turn, since after a restart each has its sources to parse.
  for (const calendar of calendars) {
    const prepared = await optionally(preparer.prepare({ calendar }))
    const cached = prepared && (await promptResults.now(prepared))
    if (cached) found.push({ calendar, result: cached.result })
  }
  return found
}

/**
 * The next events of several calendars, each once. An event that two of them hold counts for the earlier one.
 * Those under way take at most a third of the places, or a few exhibitions would fill them for months.
 */
export async function upcomingEvents(
  results: readonly CalendarResult[],
  { now, zone, count }: { now: number; zone: Zone; count: number },
): Promise<Map<MergedEvent, CalendarResult>> {
  const pacer = new Pacer()
  const known = new KnownEvents(pacer)
  const start = (event: MergedEvent): number => startOf(event, zone) ?? 0
  const next = (events: MergedEvent[]): MergedEvent[] => {
    const sorted = events.sort((one, other) => start(one) - start(other))
    const begun = sorted.filter((event) => start(event) < now - DAY)
    return [...begun.slice(-Math.ceil(count / 3)), ...sorted.slice(begun.length)].slice(0, count)
  }
  const origins = new Map<MergedEvent, CalendarResult>()
  for (const origin of results) {
    const ahead: MergedEvent[] = []
    await pacer.each(origin.result.events, (event) => {
      if (event.start !== undefined && !isOver(event, now, zone)) ahead.push(event)
    })
    const events = next(ahead)
    const duplicates = await known.duplicatesIn(events)
    for (const event of events.filter((event) => !duplicates.has(event))) {
      known.add(event)
      origins.set(event, origin)
    }
  }
  const chosen = new Set(next([...origins.keys()]))
  return new Map([...origins].filter(([event]) => chosen.has(event)))
}

/** An event with no end is taken to last its day, or two hours. */
export function isOver(event: MergedEvent, now: number, zone: Zone): boolean {
  const assumed = event.end !== undefined ? 0 : event.allDay ? DAY : 2 * HOUR
  return event.start !== undefined && (endOf(event, zone) ?? 0) + assumed <= now
}
