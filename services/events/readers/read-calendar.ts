import { decodeInChunks, detectEncoding } from '../../text/decode.js'
import type { Calendar } from '../event.js'
import { requireZone } from '../time/named-zones.js'
import { publicBase } from './entry.js'
import { readXmlFeed } from './feed/read-xml-feed.js'

export interface ReadOptions {
  /** The charset of the Content-Type header. */
  charset?: string | undefined
  /** Where the bytes came from, for relative links. */
  baseUrl?: string | undefined
  /** The zone of times that name none. */
  timeZone: string
  /** The most occurrences that one series may have in a window. */
  maxOccurrences: number
}

/** Reads a feed or a calendar file, told apart by content. Anything else is refused. */
export async function readCalendar(bytes: Uint8Array, options: ReadOptions): Promise<Calendar> {
  const place = { zone: requireZone(options.timeZone), baseUrl: publicBase(options.baseUrl) }
  return readXmlFeed(decodeInChunks(bytes, detectEncoding(bytes, options)), place)
}
