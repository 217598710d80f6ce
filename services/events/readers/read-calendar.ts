import { decodeInChunks, detectEncoding } from '../../text/decode.js'
import { requireZone } from '../../time/named-zones.js'
import type { Calendar } from '../event.js'
import { publicBase } from './entry.js'
import { readJsonFeed } from './feed/read-json-feed.js'
import { readXmlFeed } from './feed/read-xml-feed.js'
import { readICalendar } from './icalendar/read-icalendar.js'
import { notACalendar } from './warnings.js'

export interface ReadOptions {
  /** The charset of the Content-Type header. */
  charset?: string | undefined
  /** Where the bytes came from, for relative links. */
  baseUrl?: string | undefined
  /** The zone of times that name none. */
  timeZone: string
  /** The most occurrences that one series may have in a window. */
  maxOccurrences: number
  /** The most occurrences that all of a file's series may have together. */
  maxEvents?: number | undefined
}

const DEFAULT_MAX_EVENTS = 250_000
const ICALENDAR = /^[ \t]*BEGIN: ?(VCALENDAR|VEVENT)[ \t]*$/im

/** Reads a feed or a calendar file, told apart by content. Anything else is refused. */
export async function readCalendar(bytes: Uint8Array, options: ReadOptions): Promise<Calendar> {
  const place = { zone: requireZone(options.timeZone), baseUrl: publicBase(options.baseUrl) }
  const encoding = detectEncoding(bytes, options)
  const [head = ''] = decodeInChunks(bytes, encoding)
  const first = /[^\s\0]/.exec(head)?.[0]
  if (!first) throw notACalendar('an empty file')
  if (first === '{') return readJsonFeed(bytes, encoding, place)
  // PHP prints its notices ahead of a calendar, whereas a feed or a page may merely quote one.
  const calendarAt = head.search(ICALENDAR)
  if (calendarAt >= 0 && !/<(\?xml|!doctype|html|rss|feed|rdf)/i.test(head.slice(0, calendarAt))) {
    return readICalendar(bytes, { ...options, ...place, maxEvents: options.maxEvents ?? DEFAULT_MAX_EVENTS })
  }
  if (first !== '<' && !/<(\?xml|rss|feed|rdf)/i.test(head))
    throw notACalendar('something else, such as plain text or a picture')
  return readXmlFeed(bytes, encoding, place)
}
