import type { Format } from '../formats.js'
import type { Query } from '../query/query.js'
import type { Result } from '../result.js'
import { writeAgenda } from './agenda.js'
import { writeDebug } from './debug.js'
import { writeICalendar } from './icalendar.js'
import { writeJson } from './json.js'
import { writeRss } from './rss.js'
import { writeXmlTemplate } from './xml-template.js'

/** Returns UTF-8, and the same bytes for the same result. Only `xml` needs the query's template. */
type Writer = (result: Result, query?: Pick<Query, 'template'>) => Promise<Buffer>

/** The page is written by `resources/pages/`. `agenda` is for a terminal, and is not served. */
export const WRITERS: Readonly<Record<Exclude<Format, 'html'> | 'agenda', Writer>> = {
  rss: writeRss,
  ical: writeICalendar,
  json: writeJson,
  xml: (result, query) => writeXmlTemplate(result, query?.template),
  debug: writeDebug,
  agenda: writeAgenda,
}
