import { ACTIVITY_STREAMS } from '../../federation/vocabulary/document.js'
import { Refusal } from '../../refusal.js'
import { decodeText } from '../../text/decode.js'
import { findHeader, missingColumn } from './csv/columns.js'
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

export type SourceFormat = 'icalendar' | 'xml-feed' | 'json-feed' | 'csv' | 'page'

/** A page is served as text, so that its scripts do not run. */
const MEDIA_TYPES: Record<SourceFormat, string> = {
  icalendar: 'text/calendar',
  'xml-feed': 'application/xml',
  'json-feed': 'application/feed+json',
  csv: 'text/csv',
  page: 'text/plain',
}

const ICALENDAR = /^[ \t]*BEGIN: ?(VCALENDAR|VEVENT)[ \t]*$/im
const CALENDAR = /^BEGIN:VCALENDAR|<(rss|feed|rdf:RDF)[\s>]|jsonfeed\.org/im
const ASIDES = /<!--.*?-->|<[?!][^>]*>/gs
/** The name of each element, and nothing for a comment. PHP prints its notices in `<br>` and `<b>`. */
const TAGS = /<!--.*?(?:-->|$)|<(?!br?\b)([a-z][\w:.-]*)/gis
const PAGE_START = /^(html|head|body|meta|title|link|script|div|p|h1|a|iframe|form)$/i
/** Excel's and LibreOffice's own files are zip archives. */
const ZIP = 'PK\x03\x04'

/** The format of a source that starts with `head`. Anything else is refused. */
export function sourceFormatOf(head: string): SourceFormat {
  const first = /[^\s\0]/.exec(head)?.[0]
  if (!first) throw notACalendar('an empty file')
  if (first === '{') return 'json-feed'
  if (isICalendar(head)) return 'icalendar'
  if (head.startsWith(ZIP)) throw notACalendar('a zip archive. If it is a spreadsheet, save it as CSV')
  const header = first === '<' ? undefined : findHeader(head)
  const missing = header && missingColumn(header.columns)
  if (header && !missing) return 'csv'
  if (startsAsPage(head)) return 'page'
  if (first === '<' || /<(\?xml|rss|feed|rdf)/i.test(head)) return 'xml-feed'
  throw notACalendar(
    missing ? `a table with no column named ${missing}` : 'something else, such as plain text or a picture',
  )
}

function startsAsPage(head: string): boolean {
  for (const [, name] of head.matchAll(TAGS)) if (name) return PAGE_START.test(name)
  return false
}

/** The format of a document, or nothing where `sourceFormatOf` refuses it. */
function formatOf({ bytes, charset }: Document): SourceFormat | undefined {
  try {
    return sourceFormatOf(decodeText(bytes.subarray(0, 2 ** 15), { charset }))
  } catch (error) {
    if (error instanceof Refusal) return undefined
    throw error
  }
}

export function isPage(document: Document): boolean {
  return formatOf(document) === 'page'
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
export function mediaTypeOf(document: Document): string {
  const { charset } = document
  const type = MEDIA_TYPES[(!isQuery(document) && formatOf(document)) || 'xml-feed']
  return charset && /^[\w.:-]+$/.test(charset) ? `${type}; charset="${charset}"` : type
}
