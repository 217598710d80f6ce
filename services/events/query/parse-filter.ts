import type { Zone } from '../../time/zone.js'
import { TEXT_FIELDS } from './fields.js'
import { literalPattern, regexpPattern } from './patterns.js'
import type { Bound, Condition, Filter, Pattern } from './query.js'
import type { QueryElement } from './query-element.js'
import { parseBound, parseCount } from './values.js'

/** Each is tried on every event. */
export const MOST_CONDITIONS = 1000

const FIELDS = new Map(Object.entries(TEXT_FIELDS))
const CONDITIONS = ['and', 'or', 'not', 'startDate', 'endDate', ...FIELDS.keys()]
const PATTERN_OPTIONS = ['regexp', 'match', 'case', 'accents']

/** Reads a query's `<filter>`. Nothing in it is ever ignored: that would publish what its author meant to hide. */
export function parseFilter(filters: readonly QueryElement[], zone: Zone): Filter {
  const conditions: Condition[] = []
  let order: Filter['order'] | undefined
  let max: number | undefined
  let size = 0
  for (const filter of filters) {
    size += descendants(filter)
    if (size > MOST_CONDITIONS) throw filter.fault(`the filter has more elements than the limit of ${MOST_CONDITIONS}`)
    conditions.push(...conditionsIn(filter.allowAttributes('order', 'max'), zone))
    order = filter.choice('order', ['published', 'start']) ?? order
    max = filter.parsed('max', parseCount) ?? max
  }
  return { conditions, order: order ?? 'published', max }
}

function descendants(element: QueryElement): number {
  return element.children.reduce((sum, child) => sum + 1 + descendants(child), 0)
}

function conditionsIn(parent: QueryElement, zone: Zone): Condition[] {
  return parent.allowChildren(...CONDITIONS).map((element) => condition(element, zone))
}

function condition(element: QueryElement, zone: Zone): Condition {
  const { name } = element
  if (name === 'and' || name === 'or' || name === 'not') {
    return { kind: name, conditions: conditionsIn(element.allowAttributes(), zone) }
  }
  const values = FIELDS.get(name)
  if (values) {
    const kind = element.allowAttributes('connector', ...PATTERN_OPTIONS).choice('connector', ['and', 'or']) ?? 'and'
    return { kind, conditions: patternsIn(element).map((pattern) => ({ kind: 'text', values, pattern })) }
  }
  element.allowAttributes('after', 'before').allowChildren()
  const bound = (text: string, name: string): Bound => parseBound(text, name, zone)
  return {
    kind: name === 'startdate' ? 'start' : 'end',
    after: element.parsed('after', bound),
    before: element.parsed('before', bound),
  }
}

/** A field holds `<item>` patterns, or the text of just one. */
function patternsIn(field: QueryElement): Pattern[] {
  if (field.text && field.children.length === 0) return [pattern(field, field)]
  return field.allowChildren('item').map((item) => pattern(item.allowAttributes(...PATTERN_OPTIONS), field))
}

/** An option on the field holds for each item that does not set it. */
function pattern(item: QueryElement, field: QueryElement): Pattern {
  const option = <const Word extends string>(name: string, words: Word[]): Word | undefined =>
    item.choice(name, words) ?? field.choice(name, words)
  const [stray] = item.children
  if (stray) throw stray.fault(`a pattern is text, and cannot hold <${stray.element.name}>`)
  const compile = option('regexp', ['true', 'false']) === 'true' ? regexpPattern : literalPattern
  const match = option('match', ['exact', 'prefix', 'substring']) ?? 'prefix'
  const ignoresCase = option('case', ['ignore', 'mind']) === 'ignore'
  const ignoresAccents = option('accents', ['ignore', 'mind']) === 'ignore'
  return item.withPosition(() => compile(item.text, { match, ignoresCase, ignoresAccents }))
}
