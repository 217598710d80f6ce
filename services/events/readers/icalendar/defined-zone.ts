import { readDate } from '../../../time/parse-date.js'
import { DAY } from '../../../time/units.js'
import { parseOffset, type Zone } from '../../../time/zone.js'
import { expandRule, type StepCounter } from '../../recurrence/expand-rule.js'
import { parseRule, type Rule } from '../../recurrence/recurrence-rule.js'
import type { Component } from './component.js'

/** Real zones stay far below these. They keep one look-up short, since it cannot pause. */
const MAX_OBSERVANCES = 400
const MAX_ONSETS = 2000
const MAX_STEPS = 50_000
const YEAR = 366 * DAY

interface Observance {
  /** A wall time under the offset `before`. */
  start: number
  before: number
  after: number
  rule: Rule | undefined
}

interface Onset {
  at: number
  offset: number
}

/** The zone that a VTIMEZONE defines (RFC 5545 §3.6.5), if it defines any. */
export function definedZone(definition: Component): Zone | undefined {
  const observances: Observance[] = []
  for (const part of definition.children.slice(-MAX_OBSERVANCES)) {
    const after = parseOffset(part.text('TZOFFSETTO') ?? '')
    if (after === undefined) continue
    const before = parseOffset(part.text('TZOFFSETFROM') ?? '') ?? after
    const rule = parseRule(part.text('RRULE')?.slice(0, 200) ?? '')
    // eM Client starts its rules in the year 1.
    const start = readDate(part.text('DTSTART')?.replace(/^0\d{3}/, '1601') ?? '16010101')?.wall
    if (start !== undefined)
      observances.push({ start, before, after, rule: rule?.frequency === 'YEARLY' ? rule : undefined })
    for (const text of part.all('RDATE').flatMap(({ value }) => value.split(',', MAX_ONSETS))) {
      const date = observances.length < MAX_ONSETS && readDate(text)
      if (date) observances.push({ start: date.wall, before, after, rule: undefined })
    }
  }
  const [earliest] = observances.sort((a, b) => a.start - b.start)
  if (!earliest) return undefined
  const years = new Map<number, Onset[]>()
  return {
    offsetAt(instant: number): number {
      const index = Math.floor(instant / YEAR)
      const onsets = years.get(index) ?? onsetsDuring(observances, index * YEAR)
      years.set(index, onsets)
      return onsets.findLast(({ at }) => at <= instant)?.offset ?? earliest.before
    },
  }
}

/** The changes of offset in the year from this instant, after the last one before it. */
function onsetsDuring(observances: readonly Observance[], from: number): Onset[] {
  const counter: StepCounter = { steps: 0 }
  const onsets: Onset[] = []
  for (const { start, before, after, rule } of observances.toReversed()) {
    onsets.push({ at: start - before, offset: after })
    if (!rule || counter.steps > MAX_STEPS) continue
    const until = rule.until ? rule.until.wall + (rule.until.zone ? before : rule.until.hasTime ? 0 : DAY) : Infinity
    const to = Math.min(from + YEAR + DAY, until)
    for (const walls of expandRule(
      rule,
      start,
      { from: rule.count === Infinity ? to - 2 * YEAR - DAY : start, to },
      counter,
    )) {
      for (const wall of walls.slice(0, MAX_ONSETS)) onsets.push({ at: wall - before, offset: after })
      if (counter.steps > MAX_STEPS) break
    }
  }
  onsets.sort((a, b) => a.at - b.at)
  const last = onsets.findLastIndex(({ at }) => at <= from)
  return onsets.slice(Math.max(0, last)).filter(({ at }) => at < from + YEAR)
}
