import { DAY, HOUR, MINUTE, SECOND } from '../../time/units.js'
import { END_OF_TIME, startOfDay } from '../../time/zone.js'
import type { Frequency, Rule } from './recurrence-rule.js'
import { dayFinder, periodsOf, withDayOf } from './rule-days.js'

/** Counts the days and times that were looked at, so that the caller can stop a rule that yields little. */
export interface StepCounter {
  steps: number
}

const BATCH_STEPS = 400
const SHORT_PERIODS: Partial<Record<Frequency, number>> = { HOURLY: HOUR, MINUTELY: MINUTE, SECONDLY: SECOND }

/**
 * The wall times from `from` to `to` that a rule adds to its start, in order. They come in small batches, some of them
 * empty, so that the caller can pause or give up between any two. UNTIL needs a zone, and is left to the caller.
 */
export function* expandRule(
  rule: Rule,
  start: number,
  span: { from: number; to: number },
  counter: StepCounter,
  { excludes = false } = {},
): Generator<number[]> {
  const to = Math.min(span.to, END_OF_TIME)
  // RFC 5545 §3.3.10: the start counts as the first occurrence. An EXRULE takes it only if it fits.
  let left = excludes ? rule.count : rule.count - 1
  const after = excludes ? start - 1 : start
  const from = left === Infinity ? Math.max(start, span.from) : start
  if (span.from > to) return
  for (const candidates of batchesOf(withDayOf(start, rule), start, from, to, counter)) {
    counter.steps += candidates.length
    const times = candidates.filter((wall) => wall > after && left-- > 0 && wall >= span.from && wall <= to)
    yield times
    if (left <= 0) return
  }
}

function* batchesOf(rule: Rule, start: number, from: number, to: number, counter: StepCounter): Generator<number[]> {
  const unit = SHORT_PERIODS[rule.frequency]
  const [coarse, fine] = clockPartsOf(rule, start, unit ?? DAY)
  // A day has many seconds, so the steps are counted first, and the caller can stop before they are listed.
  counter.steps += [...coarse, ...fine].reduce((product, { length }) => product * length, 1)
  yield []
  const [periodStarts, offsets] = [coarse.reduce(sums, [0]), fine.reduce(sums, [0])]
  const timesOn = unit ? shortPeriodTimes(rule, start, unit, periodStarts, offsets, counter) : (): number[] => offsets
  const daysOf = dayFinder(rule)
  const batch: number[] = []
  const size = Math.min(BATCH_STEPS, rule.count)
  let pauseAt = counter.steps + BATCH_STEPS
  for (const { first, end } of periodsOf(rule, start, from, to)) {
    counter.steps += (end - first) / DAY + rule.positions.length
    const days = daysOf(first, end)
    if (!unit && rule.positions.length > 0) batch.push(...atPositions(rule.positions, days, offsets))
    else {
      for (const day of days) {
        if (day + DAY <= from || day > to) continue
        for (const time of timesOn(day)) if (batch.push(day + time) >= size) yield batch.splice(0)
      }
    }
    if (counter.steps < pauseAt) continue
    yield batch.splice(0)
    pauseAt = counter.steps + BATCH_STEPS
  }
  yield batch
}

/** Splits the time of day: the parts as long as the period say where one may start, and the shorter ones expand it. */
function clockPartsOf(rule: Rule, start: number, unit: number): [coarse: number[][], fine: number[][]] {
  const coarse: number[][] = []
  const fine: number[][] = []
  for (const [listed, size, count] of [
    [rule.hours, HOUR, 24],
    [rule.minutes, MINUTE, 60],
    [rule.seconds, SECOND, 60],
  ] as const) {
    const unlisted = size < unit ? [Math.floor((start - startOfDay(start)) / size) % count] : [...Array(count).keys()]
    const times = (listed.length > 0 ? listed : unlisted).map((value) => value * size)
    if (size < unit) fine.push(times)
    else coarse.push(times)
  }
  return [coarse, fine]
}

/** The times of day of an hourly, minutely or secondly rule. They depend only on where in its interval the day starts. */
function shortPeriodTimes(
  rule: Rule,
  start: number,
  unit: number,
  periodStarts: number[],
  offsets: number[],
  counter: StepCounter,
): (day: number) => number[] {
  const step = unit * rule.interval
  const origin = Math.floor(start / unit) * unit
  const picked = rule.positions.length > 0 ? atPositions(rule.positions, [0], offsets) : offsets
  const byPhase = new Map<number, number[]>()
  return (day) => {
    const phase = (((origin - day) % step) + step) % step
    if (phase >= DAY) return []
    let times = byPhase.get(phase)
    if (!times) {
      counter.steps += periodStarts.length
      times = sums(
        periodStarts.filter((time) => time % step === phase),
        picked,
      )
      byPhase.set(phase, times)
    }
    return times
  }
}

function sums(coarse: readonly number[], fine: readonly number[]): number[] {
  const times: number[] = []
  for (const base of coarse) for (const time of fine) times.push(base + time)
  return times
}

/** BYSETPOS: some of the sums of a coarse and a fine time, found without listing them all. */
function atPositions(positions: readonly number[], coarse: readonly number[], fine: readonly number[]): number[] {
  const size = coarse.length * fine.length
  return [...new Set(positions.map((position) => (position > 0 ? position - 1 : size + position)))]
    .filter((index) => index >= 0 && index < size)
    .sort((a, b) => a - b)
    .map((index) => (coarse[Math.floor(index / fine.length)] ?? 0) + (fine[index % fine.length] ?? 0))
}
