import { ACTIVITY_STREAMS } from '../../federation/vocabulary/document.js'
import { decodeText } from '../../text/decode.js'
import { notACalendar } from './warnings.js'

// Detects a document's format from its content, since clients and hosts often send the wrong media type.

/** A query or a calendar, as it was sent or saved. */
export interface Document {
  bytes: Uint8Array
  charset?: string
  /** What errors call it. */
  name?: string
  /** Where it came from, which relative addresses start from. */
  base?: URL
}

export type SourceFormat = 'icalendar' | 'xml-feed' | 'json-feed'

const ICALENDAR = /^[ \t]*BEGIN: ?(VCALENDAR|VEVENT)[ \t]*$/im
const CALENDAR = /^BEGIN:VCALENDAR|<(rss|feed|rdf:RDF)[\s>]|jsonfeed\.org/im
const ASIDES = /<!--.*?-->|<[?!][^>]*>/gs

/** The format of a source that starts with `head`. Anything else is refused. */
export function sourceFormatOf(head: string): SourceFormat {
  const first = /[^\s\0]/.exec(head)?.[0]
  if (!first) throw notACalendar('an empty file')
  if (first === '{') return 'json-feed'
  if (isICalendar(head)) return 'icalendar'
  if (first === '<' || /<(\?xml|rss|feed|rdf)/i.test(head)) return 'xml-feed'
  throw notACalendar('something else, such as plain text or a picture')
}

/** PHP prints its notices ahead of a calendar, whereas a feed, a page or a query may merely quote one. */
function isICalendar(head: string): boolean {
  const calendarAt = head.search(ICALENDAR)
  return calendarAt >= 0 && !/<(\?xml|!doctype|html|rss|feed|rdf|query)/i.test(head.slice(0, calendarAt))
}

/** Goes by the root element alone, so that a broken query is refused as a query. */
export function isQuery({ bytes, charset }: Document): boolean {
  const start = decodeText(bytes.subarray(0, 2 ** 14), { charset })
  return /^\s*<([\w.-]+:)?query\b/i.test(start.replace(ASIDES, ''))
}

/** For the message to someone who sent a calendar in place of a query. */
export function mentionsCalendar(text: string): boolean {
  return CALENDAR.test(text)
}

export function looksLikeActivityStreams(body: Buffer): boolean {
  const start = body.toString('utf8', 0, 4096).trimStart()
  return (
    start.startsWith('{') && start.includes('"@context"') && start.replaceAll('\\/', '/').includes(ACTIVITY_STREAMS)
  )
}

/** The type under which a saved query or file is served again. */
export function mediaTypeOf({ bytes, charset }: Document): string {
  const head = decodeText(bytes.subarray(0, 2 ** 15), { charset })
  const first = isICalendar(head) ? '' : head.trimStart().charAt(0)
  const type = { '<': 'application/xml', '{': 'application/feed+json' }[first] ?? 'text/calendar'
  return charset && /^[\w.:-]+$/.test(charset) ? `${type}; charset="${charset}"` : type
}
