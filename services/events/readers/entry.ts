import { decodeHTMLStrict } from 'entities/decode'
import { hasMarkup, htmlToText } from '../../markup/html-to-text.js'
import { Refusal } from '../../refusal.js'
import { type ParsedDate, parseDate } from '../../time/parse-date.js'
import { DAY } from '../../time/units.js'
import { startOfDay, toInstant, toWall, type Zone } from '../../time/zone.js'
import type { Event, EventStatus } from '../event.js'
import { quote, type Reporter } from './warnings.js'

/** What reading one entry needs, in any format. */
export interface EntryContext extends Reporter {
  /** The zone of times that name none. */
  zone: Zone
  baseUrl?: string | undefined
}

/** Where a file is read from. */
export type SourceContext = Omit<EntryContext, keyof Reporter>

/** A longer text is truncated, since converting it blocks the event loop. */
export const MAX_TEXT_LENGTH = 2 ** 20

const MAX_ENTRIES = 500_000
/** Outlook spells it with one l. */
const CANCELLED = /^Cancell?ed:(?: +|$)/
const STATUSES: ReadonlyMap<string, EventStatus> = new Map([
  ['confirmed', 'confirmed'],
  ['scheduled', 'confirmed'],
  ['rescheduled', 'confirmed'],
  ['movedonline', 'confirmed'],
  ['tentative', 'tentative'],
  ['postponed', 'tentative'],
  ['cancelled', 'cancelled'],
  ['canceled', 'cancelled'],
])

/** An entry of a few bytes takes hundreds in memory, so the limit on bytes alone is not enough. */
export function checkEntryCount(count: number): void {
  if (count > MAX_ENTRIES)
    throw new Refusal('too-large', `The source has more than the limit of ${MAX_ENTRIES} entries.`)
}

/** Reads iCalendar's `CANCELLED` and schema.org's `https://schema.org/EventCancelled` alike. */
export function readStatus(text: string | undefined): EventStatus | undefined {
  return text ? STATUSES.get(text.toLowerCase().replace(/^(.*[/:#])?(event)?/, '')) : undefined
}

/** Turns the prefix that our writers put on a cancelled event's title back into its status. */
export function titleAndStatus(title: string | undefined, status?: EventStatus): Pick<Event, 'title' | 'status'> {
  if (title && CANCELLED.test(title)) return { title: title.replace(CANCELLED, '') || undefined, status: 'cancelled' }
  return { title: title || undefined, status }
}

/** A description that may be HTML. Without any element it is typed text, whose line breaks count. */
export function describe(source: string | undefined, baseUrl: string | undefined): Pick<Event, 'description' | 'html'> {
  if (!source) return {}
  if (hasMarkup(source)) return { description: htmlToText(source, baseUrl) || undefined, html: source }
  return { description: decodeHTMLStrict(source).trim() || undefined }
}

export function resolveLink(link: string | undefined, baseUrl: string | undefined): string | undefined {
  const trimmed = link?.trim()
  if (!trimmed) return undefined
  if (/^[a-z][a-z0-9+.-]*:/i.test(trimmed)) return trimmed
  if (/^www\./i.test(trimmed)) return `https://${trimmed}`
  return URL.parse(trimmed, baseUrl)?.href ?? trimmed
}

/**
 * Relative links start at the site's root. RFC 3986 §5.2.2 would hand them the folder and the query of the source's
 * address, and either may be a secret: Google Calendar keeps its key in the folder.
 */
export function publicBase(baseUrl: string | undefined): string | undefined {
  const url = baseUrl ? URL.parse(baseUrl) : null
  return url && /^https?:$/.test(url.protocol) ? `${url.origin}/` : undefined
}

export function distinct(values: readonly (string | undefined)[]): string[] {
  const found = values.filter((value): value is string => Boolean(value))
  return found.length > 1 ? [...new Set(found)] : found
}

export function dateOf(
  text: string | undefined,
  title: string | undefined,
  context: EntryContext,
  report = context.note,
): ParsedDate | undefined {
  if (!text) return undefined
  const date = parseDate(text, context.zone)
  if (!date) report(unreadableDate(quote(title), text, '2027-03-02T19:05:00+01:00'))
  return date
}

export function unreadableDate(entry: string, text: string, example: string): string {
  return `${entry}: the date ${quote(text)} is unreadable or ambiguous. Write it like ${example}.`
}

/** The times of an event whose end, if it is a bare date, names its last day, as people mean it. */
export function timesOf(
  start: ParsedDate | undefined,
  end: ParsedDate | undefined,
  zone: Zone,
): Pick<Event, 'start' | 'end' | 'allDay'> {
  const until = end?.day === undefined ? end?.instant : toInstant(end.day + DAY, zone)
  if (start?.day !== undefined) {
    const lastDay = until === undefined ? start.day : startOfDay(toWall(until - 1, zone))
    return { start: start.day, end: Math.max(start.day, lastDay) + DAY, allDay: true }
  }
  const follows = until !== undefined && (!start || until > start.instant)
  return { start: start?.instant, end: follows ? until : undefined, allDay: false }
}
