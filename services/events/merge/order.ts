import type { Pacer } from '../pacer.js'
import type { Filter } from '../query/query.js'
import type { MergedEvent } from '../result.js'
import type { Zone } from '../time/zone.js'
import { startOf } from './event-times.js'

/** So many are sorted in a few milliseconds. */
const RUN = 4096
const UNDATED = Number.MAX_SAFE_INTEGER

interface Ranked {
  first: number
  start: number
  event: MergedEvent
}

const compare = (a: Ranked, b: Ranked): number =>
  a.first - b.first || a.start - b.start || (a.event.id < b.event.id ? -1 : 1)

/** Orders and cuts a result. It sorts runs and then merges them, since one large sort could not be paused. */
export async function ordered(
  events: readonly MergedEvent[],
  { order, max }: Filter,
  zone: Zone,
  pacer: Pacer,
): Promise<MergedEvent[]> {
  const rank = (event: MergedEvent): Ranked => ({
    first: order === 'start' ? 0 : -(event.published ?? -UNDATED),
    start: startOf(event, zone) ?? UNDATED,
    event,
  })
  const sort = async (from: number, to: number): Promise<Ranked[]> => {
    if (pacer.due) await pacer.rest()
    if (to - from <= RUN) return events.slice(from, to).map(rank).sort(compare).slice(0, max)
    const middle = (from + to) >>> 1
    return (await interleave(await sort(from, middle), await sort(middle, to), pacer)).slice(0, max)
  }
  return (await sort(0, events.length)).map(({ event }) => event)
}

async function interleave(left: Ranked[], right: Ranked[], pacer: Pacer): Promise<Ranked[]> {
  const both: Ranked[] = []
  let taken = 0
  const place = (next: Ranked): void => {
    for (let other = right[taken]; other && compare(other, next) < 0; other = right[++taken]) both.push(other)
    both.push(next)
  }
  for (let from = 0; from < left.length; from += RUN) {
    if (pacer.due) await pacer.rest()
    left.slice(from, from + RUN).forEach(place)
  }
  return both.concat(right.slice(taken))
}
