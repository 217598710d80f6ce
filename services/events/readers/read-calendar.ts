import { decodeInChunks, detectEncoding } from '../../text/decode.js'
import { requireZone } from '../../time/named-zones.js'
import type { Calendar } from '../event.js'
import type { QuerySettings } from '../settings.js'
import type { SourceOptions } from '../source-options.js'
import { readCsv } from './csv/read-csv.js'
import type { Document, SourceFormat } from './detect.js'
import { sourceFormatOf } from './detect.js'
import type { SourceContext } from './entry.js'
import { publicBase } from './entry.js'
import { readJsonFeed } from './feed/read-json-feed.js'
import { readXmlFeed } from './feed/read-xml-feed.js'
import { readICalendar } from './icalendar/read-icalendar.js'
import { readPage } from './page/read-page.js'

export interface ReadOptions {
  /** The charset of the Content-Type header. */
  charset?: string | undefined
  /** Where the bytes came from, for relative links. */
  baseUrl?: string | undefined
  /** The zone of times that name none. */
  timeZone: string
  /** What the query says of this source. */
  source?: SourceOptions
  /** The most occurrences that one series may have in a window. */
  maxOccurrences: number
  /** The most occurrences that all of a file's series may have together. */
  maxEvents?: number | undefined
}

const DEFAULT_MAX_EVENTS = 250_000
type Reader = (bytes: Uint8Array, encoding: string, place: SourceContext, options: ReadOptions) => Promise<Calendar>

const READERS: Record<SourceFormat, Reader> = {
  icalendar: (bytes, _encoding, place, options) =>
    readICalendar(bytes, { ...options, ...place, maxEvents: options.maxEvents ?? DEFAULT_MAX_EVENTS }),
  'xml-feed': readXmlFeed,
  'json-feed': readJsonFeed,
  csv: (bytes, encoding, place, { source }) => readCsv(bytes, encoding, place, source?.dateOrder),
  page: (bytes, _encoding, place, { charset }) => readPage({ bytes, charset }, place),
}

/** Reads a feed, a calendar file, a table or a page. Anything else is refused. */
export async function readCalendar(bytes: Uint8Array, options: ReadOptions): Promise<Calendar> {
  const place = {
    zone: requireZone(options.source?.timeZone ?? options.timeZone),
    baseUrl: publicBase(options.baseUrl),
  }
  const encoding = detectEncoding(bytes, options)
  const [head = ''] = decodeInChunks(bytes, encoding)
  return READERS[sourceFormatOf(head)](bytes, encoding, place, options)
}

/** The same, with the zone and the limits of the configuration. */
export function calendarIn(
  { bytes, charset, base }: Document,
  { events, limits }: QuerySettings,
  source?: SourceOptions,
): Promise<Calendar> {
  const bounds = { maxOccurrences: limits.occurrences, maxEvents: limits.events }
  return readCalendar(bytes, { charset, baseUrl: base?.href, timeZone: events.time_zone, source, ...bounds })
}
