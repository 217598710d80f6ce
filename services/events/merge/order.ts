import type { Pacer } from '../../pacer.js'
import type { Filter } from '../query/query.js'
import type { MergedEvent } from '../result.js'
import type { Zone } from '../time/zone.js'
import { startOf } from './event-times.js'

/** So many are sorted in a few milliseconds. */
const RUN = 4096
const UNDATED = Number.MAX_SAFE_INTEGER

/** Compares two events by their indexes. */
type Compare = (a: number, b: number) => number

/** Orders and cuts a result. */
export async function ordered(
  events: readonly MergedEvent[],
  { order, max = events.length }: Filter,
  zone: Zone,
  pacer: Pacer,
): Promise<MergedEvent[]> {
  // The keys lie side by side, since reading them from the events would mostly wait for memory.
  const ages = new Float64Array(events.length)
  const starts = new Float64Array(events.length)
  const indexes: number[] = []
  await pacer.each(events, (event) => {
    if (order === 'published') ages[indexes.length] = -(event.published ?? -UNDATED)
    starts[indexes.length] = startOf(event, zone) ?? UNDATED
    indexes.push(indexes.length)
  })
  const byTime: Compare = (a, b) => (ages[a] ?? 0) - (ages[b] ?? 0) || (starts[a] ?? 0) - (starts[b] ?? 0)
  const byId: Compare = (a, b) => ((events[a]?.id ?? '') < (events[b]?.id ?? '') ? -1 : 1)
  const timed = await sorted(indexes, byTime, pacer)

  // For the same reason ties are settled afterwards, a group at a time, so that each id is fetched once.
  const result: MergedEvent[] = []
  for (let from = 0, to = 0; from < timed.length && from < max; from = to) {
    while (to < timed.length && byTime(timed[from] ?? 0, timed[to] ?? 0) === 0) to++
    const tied = timed.slice(from, to)
    for (const index of tied.length > RUN ? await sorted(tied, byId, pacer) : tied.sort(byId)) {
      const event = events[index]
      if (event && result.length < max) result.push(event)
    }
    if (pacer.due) await pacer.rest()
  }
  return result
}

/** Sorts runs and then merges them, since one large sort could not be paused. */
async function sorted(indexes: number[], compare: Compare, pacer: Pacer): Promise<number[]> {
  if (pacer.due) await pacer.rest()
  if (indexes.length <= RUN) return indexes.sort(compare)
  const middle = indexes.length >>> 1
  const left = await sorted(indexes.slice(0, middle), compare, pacer)
  return interleave(left, await sorted(indexes.slice(middle), compare, pacer), compare, pacer)
}

async function interleave(left: number[], right: number[], compare: Compare, pacer: Pacer): Promise<number[]> {
  const both: number[] = []
  let taken = 0
  const place = (next: number): void => {
    for (let other = right[taken]; other !== undefined && compare(other, next) < 0; other = right[++taken])
      both.push(other)
    both.push(next)
  }
  for (let from = 0; from < left.length; from += RUN) {
    if (pacer.due) await pacer.rest()
    left.slice(from, from + RUN).forEach(place)
  }
  return both.concat(right.slice(taken))
}
