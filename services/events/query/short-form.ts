import { Refusal } from '../../refusal.js'
import { requireZone } from '../../time/named-zones.js'
import type { Event } from '../event.js'
import type { QuerySettings } from '../settings.js'
import { parseAddress } from './address.js'
import { TEXT_FIELDS } from './fields.js'
import { refuseMisspelt } from './parameters.js'
import { MOST_CONDITIONS } from './parse-filter.js'
import { tooManySources } from './parse-query.js'
import { literalPattern, searchPattern } from './patterns.js'
import type { Condition, Query } from './query.js'
import { parseBound, parseCount } from './values.js'

const everyText = (event: Event): (string | undefined)[] =>
  Object.values(TEXT_FIELDS).flatMap<string | undefined>((field) => field(event))

/** Reads `source=URL&keyword=…`. A form sends its empty fields too, so an empty value is none. */
export function parseShortForm(parameters: URLSearchParams, { events, limits }: QuerySettings): Query {
  refuseMisspelt(parameters)
  const all = (name: string): string[] => parameters.getAll(name).flatMap((value) => value.trim() || [])
  const sources = all('source').map((address) => ({ from: parseAddress(address) }))
  if (sources.length === 0) throw new Refusal('malformed', 'source is empty; give the address of a feed or calendar')
  if (sources.length > limits.sources) throw new Refusal('malformed', tooManySources(limits.sources))
  const zone = requireZone(events.time_zone)
  const conditions: Condition[] = [
    ...all('keyword').map((word): Condition => {
      const pattern = literalPattern(word, { match: 'exact', ignoresCase: true })
      return { kind: 'text', values: TEXT_FIELDS.keywords, pattern }
    }),
    ...all('text').map((text): Condition => ({ kind: 'text', values: everyText, pattern: searchPattern(text) })),
    ...all('after').map((text): Condition => ({ kind: 'end', after: parseBound(text, 'after', zone) })),
    ...all('before').map((text): Condition => ({ kind: 'start', before: parseBound(text, 'before', zone) })),
  ]
  if (conditions.length > MOST_CONDITIONS) {
    throw new Refusal('malformed', `the query has more conditions than the limit of ${MOST_CONDITIONS}`)
  }
  const max = all('max').at(-1)
  return { sources, filter: { conditions, order: 'start', max: max ? parseCount(max, 'max') : undefined } }
}
