import type { Pacer } from '../pacer.js'
import type { Filter } from '../query/query.js'
import type { MergedEvent } from '../result.js'
import type { Zone } from '../time/zone.js'
import { startOf } from './event-times.js'

/** So many are sorted in a few milliseconds. */
const RUN = 4096
const UNDATED = Number.MAX_SAFE_INTEGER

/** Compares two events by their indexes. */
type Compare = (a: number, b: number) => number

/** Orders and cuts a result. It sorts runs and then merges them, since one large sort could not be paused. */
export async function ordered(
  events: readonly MergedEvent[],
  { order, max }: Filter,
  zone: Zone,
  pacer: Pacer,
): Promise<MergedEvent[]> {
  // The keys lie side by side, since reading them from the events would mostly wait for memory.
  const ages = new Float64Array(events.length)
  const starts = new Float64Array(events.length)
  const compare: Compare = (a, b) =>
    (ages[a] ?? 0) - (ages[b] ?? 0) ||
    (starts[a] ?? 0) - (starts[b] ?? 0) ||
    ((events[a]?.id ?? '') < (events[b]?.id ?? '') ? -1 : 1)
  const sortRun = (from: number, to: number): number[] => {
    const indexes = events.slice(from, to).map((event, offset) => {
      if (order === 'published') ages[from + offset] = -(event.published ?? -UNDATED)
      starts[from + offset] = startOf(event, zone) ?? UNDATED
      return from + offset
    })
    return indexes.sort(compare)
  }
  const sort = async (from: number, to: number): Promise<number[]> => {
    if (pacer.due) await pacer.rest()
    if (to - from <= RUN) return sortRun(from, to).slice(0, max)
    const middle = (from + to) >>> 1
    return (await interleave(await sort(from, middle), await sort(middle, to), compare, pacer)).slice(0, max)
  }
  const sorted: MergedEvent[] = []
  await pacer.each(await sort(0, events.length), (index) => {
    const event = events[index]
    if (event) sorted.push(event)
  })
  return sorted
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
