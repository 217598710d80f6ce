import { allSources, type Query } from '../query/query.js'
import type { MergedEvent } from '../result.js'
import { sourceKey } from '../sources/snapshot.js'

/** What a calendar's actor has decided about one event, whatever its source says. */
export interface Override extends EventKey {
  start?: number
  isCancelled: boolean
  isHidden: boolean
}

/** Names an event as its publication does: by a hash of its source's address, and its id in that source. */
export interface EventKey {
  source: string
  id: string
}

export function parseOverrides(json: string | null): Override[] {
  return JSON.parse(json ?? '[]')
}

export function keyOfEvent(query: Query, { source, id, ownId = id }: MergedEvent): EventKey {
  return { source: sourceKeys(query)[source] ?? '', id: ownId }
}

/** Finds the event that each override is about. */
export function matchOverrides(
  query: Query,
  events: readonly MergedEvent[],
  overrides: readonly Override[],
): Map<MergedEvent, Override> {
  const sources = sourceKeys(query)
  const byId = new Map(overrides.map(({ id }): [string, MergedEvent[]] => [id, []]))
  for (const event of events) byId.get(event.ownId ?? event.id)?.push(event)
  const matches = new Map<MergedEvent, Override>()
  for (const override of overrides) {
    const sameId = byId.get(override.id) ?? []
    const inSource = sameId.filter(({ source }) => sources[source] === override.source)
    // The start decides if a source repeats an id, or has left the query and may be back under another address.
    const candidates = sources.includes(override.source) ? inSource : sameId
    const event = inSource.length === 1 ? inSource[0] : candidates.find(({ start }) => start === override.start)
    if (event) matches.set(event, override)
  }
  return matches
}

/** Leaves out the hidden events, and marks the cancelled ones. */
export function withOverrides(query: Query, events: readonly MergedEvent[]): readonly MergedEvent[] {
  if (!query.overrides) return events
  const matches = matchOverrides(query, events, query.overrides)
  return events.flatMap((event) => {
    const override = matches.get(event)
    if (override?.isHidden) return []
    return override?.isCancelled ? { ...event, status: 'cancelled', isCancelledByActor: true } : event
  })
}

/** The key of each source, by its place in the query. */
export function sourceKeys(query: Query): string[] {
  return allSources(query).map(({ from }) => (from instanceof URL ? sourceKey(from) : 'inline'))
}
