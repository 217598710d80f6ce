import { parseDocument } from '../../markup/parse.js'
import { Refusal } from '../../refusal.js'
import { asTemplate } from '../../templates/template.js'
import { decodeText } from '../../text/decode.js'
import { requireZone } from '../../time/named-zones.js'
import { DAY } from '../../time/units.js'
import { formatNamed } from '../formats.js'
import type { Document } from '../readers/detect.js'
import { isQuery, mentionsCalendar } from '../readers/detect.js'
import type { QuerySettings } from '../settings.js'
import { parseFilter } from './parse-filter.js'
import { parseSource } from './parse-source.js'
import type { Query } from './query.js'
import { QueryElement } from './query-element.js'
import { parseSpan } from './values.js'

export const DEFAULT_AHEAD = 30 * DAY
export function tooManySources(limit: number): string {
  return `the query has more than ${limit} sources (limits.sources)`
}

/** A fault is a `malformed` refusal with its line and column. */
export async function parseQuery(document: Document, { events, limits }: QuerySettings): Promise<Query> {
  const { bytes, charset, name: file = 'query', base } = document
  if (bytes.length > limits.document_bytes) {
    throw new Refusal('too-large', `The query is larger than ${limits.document_bytes} bytes (limits.document_bytes)`)
  }
  const text = decodeText(bytes, { charset })
  if (!isQuery(document) && mentionsCalendar(text)) {
    throw new Refusal('malformed', 'Expected <query>, but this is a calendar or a feed: give its address as source=URL')
  }
  const root = new QueryElement(parseDocument(text, { file, htmlEntities: true }))
  if (root.name !== 'query') throw root.fault(`expected <query>, but found <${root.element.name}>`)
  const parts = root.allowAttributes('type').allowChildren('sources', 'target', 'filter', 'template', 'publish')
  const all = (name: string): QueryElement[] => parts.filter((part) => part.name === name)
  const zone = requireZone(events.time_zone)

  const sources = all('sources').flatMap((list) => list.allowAttributes().allowChildren('source'))
  const [target] = all('target')
  if (sources.length === 0 && !target) throw root.fault('the query has no source; add <sources><source href="…"/>')
  const surplus = sources[limits.sources]
  if (surplus) throw surplus.fault(tooManySources(limits.sources))

  const format = root.parsed('type', formatNamed)
  const [template] = all('template')
  if (format === 'xml' && !template) throw root.fault('type="application/xml" needs a <template>')

  const [publish] = all('publish')
  publish?.allowAttributes('ahead').allowChildren()
  const rest = {
    format,
    filter: parseFilter(all('filter'), zone),
    template: template && asTemplate(template.element),
    publish: publish && { ahead: publish.parsed('ahead', parseSpan) ?? DEFAULT_AHEAD },
  }
  const read = await Promise.all([...sources, ...(target ? [target] : [])].map((one) => parseSource(one, zone, base)))
  return { ...rest, sources: read.slice(0, sources.length), target: read[sources.length] }
}
