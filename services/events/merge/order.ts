import type { Pacer } from '../../concurrency/pacer.js'
import type { Zone } from '../../time/zone.js'
import type { Filter } from '../query/query.js'
import type { MergedEvent } from '../result.js'
import { startOf } from './event-filter.js'

/** Past every date, and small enough that its distance from any is exact. */
const UNDATED = 2 ** 50
/** This many events can be sorted in a few milliseconds, without yielding. */
const RUN = 4096

/** Orders and cuts a result. */
export async function ordered(
  events: readonly MergedEvent[],
  { order, max }: Filter,
  zone: Zone,
  pacer: Pacer,
): Promise<MergedEvent[]> {
  const keyed: { event: MergedEvent; age: number; start: number }[] = []
  await pacer.each(events, (event) => {
    const age = order === 'published' ? -(event.published ?? -UNDATED) : 0
    keyed.push({ event, age, start: startOf(event, zone) ?? UNDATED })
  })
  const sorted = await sortedWith(keyed, (a, b) => a.age - b.age || a.start - b.start || byId(a.event, b.event), pacer)
  return sorted.slice(0, max).map(({ event }) => event)
}

/** Compares ids as `<` does. `<` itself is slow on V8's sliced strings, and an id is a slice of its file. */
function byId({ id: one }: MergedEvent, { id: other }: MergedEvent): number {
  const shared = Math.min(one.length, other.length)
  for (let at = 0; at < shared; at++) {
    const difference = one.charCodeAt(at) - other.charCodeAt(at)
    if (difference !== 0) return difference
  }
  return one.length - other.length
}

/** A merge sort that yields. A plain `sort` of 250,000 events would block the server for most of a second. */
async function sortedWith<T>(items: T[], compare: (one: T, other: T) => number, pacer: Pacer): Promise<T[]> {
  if (pacer.shouldYield) await pacer.yield()
  if (items.length <= RUN) return items.sort(compare)
  const middle = items.length >>> 1
  const left = await sortedWith(items.slice(0, middle), compare, pacer)
  const right = await sortedWith(items.slice(middle), compare, pacer)
  const both: T[] = []
  let taken = 0
  await pacer.each(left, (next) => {
    for (let other = right[taken]; other !== undefined && compare(other, next) < 0; other = right[++taken])
      both.push(other)
    both.push(next)
  })
  return both.concat(right.slice(taken))
}
