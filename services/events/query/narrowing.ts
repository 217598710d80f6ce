import { Pacer } from '../../concurrency/pacer.js'
import { Refusal } from '../../refusal.js'
import { UTC } from '../../time/zone.js'
import { EventFilter } from '../merge/event-filter.js'
import type { MergedEvent, Result } from '../result.js'
import { textConditions } from './short-form.js'

export const NARROWING_PARAMETERS = ['text', 'keyword', 'only']
/** Each is tried on every event, for anyone who asks. */
const MOST_TERMS = 10

/** The part of a saved calendar that a visitor asks for. */
export interface Narrowing {
  text: string[]
  keyword: string[]
  /** A source's place in the query, from 1. */
  only?: number
}

/** Returns nothing if the whole calendar is wanted. A form sends its empty fields too, so an empty value is none. */
export function parseNarrowing(parameters: URLSearchParams): Narrowing | undefined {
  const all = (name: string): string[] => [...new Set(parameters.getAll(name).flatMap((value) => value.trim() || []))]
  const [text, keyword, [only, another]] = [all('text'), all('keyword'), all('only')]
  if (text.length + keyword.length > MOST_TERMS) {
    throw new Refusal('malformed', `text and keyword may be given at most ${MOST_TERMS} times together`)
  }
  if (another !== undefined || (only !== undefined && !/^[1-9]\d{0,5}$/.test(only))) {
    throw new Refusal('malformed', 'only takes the number of one source, from 1, as in only=2')
  }
  return text.length + keyword.length > 0 || only ? { text, keyword, only: only ? Number(only) : undefined } : undefined
}

export function narrowingParameters({ text = [], keyword = [], only }: Partial<Narrowing> = {}): URLSearchParams {
  const parameters = new URLSearchParams(only ? { only: String(only) } : {})
  for (const word of keyword) parameters.append('keyword', word)
  for (const words of text) parameters.append('text', words)
  return parameters
}

/**
 * Picks from a finished result. So it needs no merge, and cannot bring back what the query has left out.
 * The title says what was picked, to tell two subscriptions to one calendar apart.
 */
export async function narrowed(result: Result, narrowing: Narrowing | undefined): Promise<Result> {
  if (!narrowing) return result
  const { text, keyword, only } = narrowing
  const source = only === undefined ? undefined : result.sources[only - 1]
  if (only !== undefined && !source) {
    throw new Refusal('missing', `only=${only} names no source: this calendar has ${result.sources.length}`)
  }
  const conditions = textConditions(keyword, text)
  const filter = new EventFilter(0, UTC)
  const events: MergedEvent[] = []
  const sources = result.sources.map((report) => ({ ...report, events: 0 }))
  await new Pacer().each(result.events, (event) => {
    if ((only !== undefined && event.source !== only - 1) || !filter.passes(event, conditions)) return
    events.push(event)
    const report = sources[event.source]
    if (report) report.events++
  })
  const title = [result.channel.title, ...(source ? [source.title] : []), ...keyword, ...text].join(' · ')
  return { ...result, channel: { ...result.channel, title }, events, sources }
}
