import type { XmlElement } from '../../markup/tree.js'
import type { Result } from '../result.js'
import { writeAgenda } from './agenda.js'
import { writeDebug } from './debug.js'
import { writeICalendar } from './icalendar.js'
import { writeJson } from './json.js'
import { writeRss } from './rss.js'
import { writeXmlTemplate } from './xml-template.js'

export type FormatName = 'rss' | 'ical' | 'json' | 'debug' | 'xml' | 'agenda'

export interface Format {
  mediaType: string
  /** Gives UTF-8, and the same bytes for the same result. `template` is the query's, which only `xml` needs. */
  write(result: Result, options?: { template?: XmlElement | undefined }): Promise<Buffer>
}

export const FORMATS: Readonly<Record<FormatName, Format>> = {
  rss: { mediaType: 'application/rss+xml', write: writeRss },
  ical: { mediaType: 'text/calendar', write: writeICalendar },
  json: { mediaType: 'application/json', write: writeJson },
  debug: { mediaType: 'text/plain', write: writeDebug },
  xml: { mediaType: 'application/xml', write: (result, options) => writeXmlTemplate(result, options?.template) },
  agenda: { mediaType: 'text/plain', write: writeAgenda },
}
