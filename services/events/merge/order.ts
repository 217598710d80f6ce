import type { Pacer } from '../../concurrency/pacer.js'
import type { Zone } from '../../time/zone.js'
import type { Filter } from '../query/query.js'
import type { MergedEvent } from '../result.js'
import { startOf } from './event-times.js'
import { sortedByKey, sortedWith } from './sorting.js'

/** Past every date, and small enough that its distance from any is exact. */
const UNDATED = 2 ** 50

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
  const places = new Uint32Array(events.length)
  let count = 0
  await pacer.each(events, (event) => {
    if (order === 'published') ages[count] = -(event.published ?? -UNDATED)
    starts[count] = startOf(event, zone) ?? UNDATED
    places[count] = count++
  })
  const timed = await sortedByKey(await sortedByKey(places, starts, pacer), ages, pacer)

  // For the same reason ties are settled afterwards, a group at a time, so that each id is fetched once.
  const result: MergedEvent[] = []
  let tied: MergedEvent[] = []
  for (let at = 0; at < timed.length && result.length < max; at++) {
    const [place = 0, next] = [timed[at], timed[at + 1]]
    const event = events[place]
    if (event) tied.push(event)
    if (next !== undefined && starts[next] === starts[place] && ages[next] === ages[place]) continue
    if (tied.length > 1) tied = await sortedWith(tied, byId, pacer)
    for (const one of tied) if (result.length < max) result.push(one)
    tied = []
    if (pacer.due) await pacer.rest()
  }
  return result
}

/** As `<` orders them. That takes a slow path for a string that is a slice of another, as an id is of its file. */
function byId({ id: one }: MergedEvent, { id: other }: MergedEvent): number {
  const shared = Math.min(one.length, other.length)
  for (let at = 0; at < shared; at++) {
    const difference = one.charCodeAt(at) - other.charCodeAt(at)
    if (difference !== 0) return difference
  }
  return one.length - other.length
}
