import type { Calendar } from './event.js'
import { readCalendar } from './readers/read-calendar.js'
import type { QuerySettings } from './settings.js'

/** A query or a calendar, as it was sent or saved. */
export interface Document {
  bytes: Uint8Array
  charset?: string
  /** What errors call it. */
  name?: string
  /** Where it came from, which relative addresses start from. */
  base?: URL
}

export function calendarIn({ bytes, charset, base }: Document, { events, limits }: QuerySettings): Promise<Calendar> {
  const bounds = { maxOccurrences: limits.occurrences, maxEvents: limits.events }
  return readCalendar(bytes, { charset, baseUrl: base?.href, timeZone: events.time_zone, ...bounds })
}
