import { DAY } from '../../time/units.js'
import type { Window } from '../event.js'
import type { Bound, Condition, DateCondition, Query } from './query.js'

const DAYS_BACK = 90
const DAYS_AHEAD = 366

/**
 * The span in which series are expanded, on the day that starts at `today`. It stays the same all day, and reaches
 * a little past the filter's own bounds, which then cut exactly.
 */
export function expansionWindow(conditions: readonly Condition[], today: number): Window {
  const dates = bindingDates(conditions)
  const times = (bounds: (Bound | undefined)[]): number[] =>
    bounds.flatMap((bound) => (bound ? bound.time + (bound.fromNow ? today : 0) : []))
  const after = Math.max(...times(dates.map((date) => date.after)))
  const before = Math.min(...times(dates.map((date) => date.before)))
  const from = Number.isFinite(after) ? after - DAY : Math.min(today, before) - DAYS_BACK * DAY
  const to = Number.isFinite(before) ? before + 2 * DAY : Math.max(today, after) + DAYS_AHEAD * DAY
  return { from: Math.min(from, to), to: Math.max(from, to) }
}

/** The tightest of a query's dates, so that queries with the same window share their sources' results. */
export function wantedDates({ filter, wanted = [] }: Query): DateCondition[] {
  const dates = bindingDates([...filter.conditions, ...wanted])
  return [true, false].flatMap((fromNow): DateCondition | [] => {
    const tightest = (side: 'after' | 'before', pick: (...times: number[]) => number): Bound | undefined => {
      const time = pick(...dates.flatMap(({ [side]: bound }) => (bound?.fromNow === fromNow ? bound.time : [])))
      return Number.isFinite(time) ? { time, fromNow } : undefined
    }
    const [after, before] = [tightest('after', Math.max), tightest('before', Math.min)]
    return after || before ? { kind: 'start', after, before } : []
  })
}

/** The date conditions that every event must meet. Those under `<or>` or `<not>` do not count. */
function bindingDates(conditions: readonly Condition[]): DateCondition[] {
  return conditions.flatMap((condition) => {
    if (condition.kind === 'and') return bindingDates(condition.conditions)
    return condition.kind === 'start' || condition.kind === 'end' ? condition : []
  })
}
