import { Refusal } from '../../refusal.js'
import type { Calendar } from '../event.js'
import { withoutPrivateEvents } from '../merge/privacy.js'
import { allSources } from '../query/query.js'
import type { Answer } from '../query-runner.js'
import { ASK_AGAIN, type Reading } from '../sources/source-loader.js'
import type { Definition, SavedCalendar, SavedCalendars } from './saved-calendars.js'

/** A hosted file as a source. Its private events stay private, whatever the query that reads it says. */
export function hostedReading(file: Calendar, { hash, size }: Definition): Reading {
  return { calendar: withoutPrivateEvents(file), version: hash, size, freshUntil: ASK_AGAIN }
}

/** A saved query's result as a source. It counts as stale while it may lack events. */
export function savedReading({ result, version, size }: Answer): Reading {
  const { channel, events, sources } = result
  const warnings = sources.flatMap(({ title, warnings }) => warnings.map((warning) => `${title}: ${warning}`))
  const failed = sources.filter(({ state }) => state !== 'ok').map(({ title }) => title)
  const complete = sources.every((source) => source.complete)
  return {
    calendar: { channel, events: async () => ({ events, warnings: warnings.slice(0, 100), complete }) },
    error: failed.length > 0 ? `Some of its own sources failed: ${failed.join(', ')}` : undefined,
    version,
    size,
    freshUntil: ASK_AGAIN,
  }
}

/**
 * Refuses a source that leads back to the calendar that names it. That depends on the definitions alone,
 * so a calendar gives the same result whether it is asked directly or through another.
 */
export async function refuseLoop(saved: SavedCalendars, source: SavedCalendar, reader: SavedCalendar): Promise<void> {
  const goal = saved.address(reader)
  const reached = new Map([[saved.address(source), source]])
  for (const [address, calendar] of reached) {
    if (address === goal) throw new Refusal('invalid', 'The source leads back to this calendar, which makes a loop')
    const { query } = await saved.definition(calendar)
    for (const { from } of allSources(query)) {
      const named = from instanceof URL && saved.namedBy(from)
      const next = named && (await saved.find(named.owner, named.name))
      if (next) reached.set(saved.address(next), next)
    }
  }
}
