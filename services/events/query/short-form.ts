import { Refusal } from '../../refusal.js'
import { requireZone } from '../../time/named-zones.js'
import type { Calendar, Event } from '../event.js'
import type { QuerySettings } from '../settings.js'
import { parseAddress } from './address.js'
import { TEXT_FIELDS } from './fields.js'
import { refuseMisspelt } from './parameters.js'
import { MOST_CONDITIONS } from './parse-filter.js'
import { tooManySources } from './parse-query.js'
import { literalPattern } from './patterns.js'
import type { Condition, Query } from './query.js'
import { parseBound, parseCount } from './values.js'

const everyText = (event: Event): (string | undefined)[] =>
  Object.values(TEXT_FIELDS).flatMap<string | undefined>((field) => field(event))

/** The conditions of `keyword=` and `text=`. A text is found anywhere, in any case and with any accents. */
export function textConditions(keywords: readonly string[], texts: readonly string[]): Condition[] {
  return [
    ...keywords.map((word): Condition => {
      const pattern = literalPattern(word, { match: 'exact', ignoresCase: true })
      return { kind: 'text', values: TEXT_FIELDS.keywords, pattern }
    }),
    ...texts.map((text): Condition => {
      const pattern = literalPattern(text, { match: 'substring', ignoresCase: true, ignoresAccents: true })
      return { kind: 'text', values: everyText, pattern }
    }),
  ]
}

/** Reads `source=URL&keyword=…`. A form sends its empty fields too, so an empty value is none. */
export function parseShortForm(parameters: URLSearchParams, { events, limits }: QuerySettings): Query {
  refuseMisspelt(parameters)
  const all = (name: string): string[] => parameters.getAll(name).flatMap((value) => value.trim() || [])
  const sources = all('source').map((address) => ({ from: parseAddress(address) }))
  if (sources.length === 0) throw new Refusal('malformed', 'source is empty; give the address of a feed or calendar')
  if (sources.length > limits.sources) throw new Refusal('malformed', tooManySources(limits.sources))
  const zone = requireZone(events.time_zone)
  const conditions: Condition[] = [
    ...textConditions(all('keyword'), all('text')),
    ...all('after').map((text): Condition => ({ kind: 'end', after: parseBound(text, 'after', zone) })),
    ...all('before').map((text): Condition => ({ kind: 'start', before: parseBound(text, 'before', zone) })),
  ]
  if (conditions.length > MOST_CONDITIONS) {
    throw new Refusal('malformed', `the query has more conditions than the limit of ${MOST_CONDITIONS}`)
  }
  const max = all('max').at(-1)
  const title = all('title').at(-1)
  return {
    sources,
    target: title ? { from: emptyCalendar(title) } : undefined,
    filter: { conditions, order: 'start', max: max ? parseCount(max, 'max') : undefined },
  }
}

function emptyCalendar(title: string): Calendar {
  return { channel: { title }, events: async () => ({ events: [], warnings: [], complete: true }) }
}
