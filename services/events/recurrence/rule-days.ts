import { DAY } from '../../time/units.js'
import { startOfDay } from '../../time/zone.js'
import type { Rule } from './recurrence-rule.js'

const WEEK = 7 * DAY

/** A rule that names no day repeats the day of its start (RFC 5545 §3.3.10). */
export function withDayOf(start: number, rule: Rule): Rule {
  if (rule.weekdays.length + rule.monthDays.length + rule.yearDays.length > 0) return rule
  const date = new Date(start)
  const { frequency } = rule
  if (frequency === 'WEEKLY' || rule.weeks.length > 0)
    return { ...rule, weekdays: [{ weekday: date.getUTCDay(), nth: 0 }] }
  if (frequency !== 'MONTHLY' && frequency !== 'YEARLY') return rule
  const months = frequency === 'YEARLY' && rule.months.length === 0 ? [date.getUTCMonth() + 1] : rule.months
  return { ...rule, months, monthDays: [date.getUTCDate()] }
}

/** Each year, month, week or day that the rule visits and that touches the span, as its first day and the day after its last. */
export function* periodsOf(
  rule: Rule,
  start: number,
  from: number,
  to: number,
): Generator<{ first: number; end: number }> {
  const { frequency, interval, weekStart } = rule
  if (frequency === 'YEARLY' || frequency === 'MONTHLY') {
    const length = frequency === 'YEARLY' ? 12 : 1
    const numberOf = (wall: number): number => Math.floor(monthNumber(wall) / length) * length
    // A year of numbered weeks starts and ends with whole weeks, which may lie in its neighbours.
    const byWeeks = frequency === 'YEARLY' && rule.weeks.length > 0
    const firstDay = (month: number): number =>
      byWeeks ? firstWeek(month / 12, weekStart) : Date.UTC(0, month - 1900 * 12)
    const first = alignedBefore(numberOf(from - WEEK), numberOf(start), length * interval)
    for (let month = first; firstDay(month) <= to; month += length * interval)
      yield { first: firstDay(month), end: firstDay(month + length) }
    return
  }
  const length = frequency === 'WEEKLY' ? WEEK : DAY
  const origin = frequency === 'WEEKLY' ? startOfWeek(start, weekStart) : startOfDay(start)
  const step = frequency === 'WEEKLY' || frequency === 'DAILY' ? length * interval : DAY
  for (let day = alignedBefore(from, origin, step); day <= to; day += step) yield { first: day, end: day + length }
}

/** Gives the function that lists the days of a period which pass all of the rule's BY parts. */
export function dayFinder(rule: Rule): (first: number, end: number) => number[] {
  const { weekdays } = rule
  const weekdayBits = weekdays.reduce((bits, { weekday }) => bits | (1 << weekday), 0) || 0b1111111
  const weeks = rule.frequency === 'YEARLY' ? rule.weeks : []
  const needsDate =
    rule.months.length + rule.monthDays.length + rule.yearDays.length > 0 || weekdays.some(({ nth }) => nth)
  return (first, end) => {
    const days: number[] = []
    for (let day = first, weekday = weekdayOf(first); day < end; day += DAY, weekday = (weekday + 1) % 7) {
      if (!(weekdayBits & (1 << weekday))) continue
      if (!isListed(weeks, Math.floor((day - first) / WEEK), (end - first) / WEEK)) continue
      if (!needsDate || fitsDate(rule, day)) days.push(day)
    }
    return days
  }
}

function fitsDate(rule: Rule, day: number): boolean {
  const date = new Date(day)
  const [year, month] = [date.getUTCFullYear(), date.getUTCMonth()]
  if (!isListed(rule.months, month, 12)) return false
  const inMonth = placeIn(day, Date.UTC(year, month), Date.UTC(year, month + 1))
  const inYear = placeIn(day, Date.UTC(year, 0), Date.UTC(year + 1, 0))
  if (!isListed(rule.monthDays, ...inMonth) || !isListed(rule.yearDays, ...inYear)) return false
  if (rule.weekdays.length === 0 || (rule.frequency !== 'MONTHLY' && rule.frequency !== 'YEARLY')) return true
  const [index, length] = rule.frequency === 'MONTHLY' || rule.months.length > 0 ? inMonth : inYear
  const counts = [0, Math.floor(index / 7) + 1, -Math.ceil((length - index) / 7)]
  return rule.weekdays.some(({ weekday, nth }) => weekday === date.getUTCDay() && counts.includes(nth))
}

function placeIn(day: number, first: number, end: number): [index: number, length: number] {
  return [(day - first) / DAY, (end - first) / DAY]
}

/** A BY part counts from 1 at the start, or from -1 at the end. An absent one lets everything pass. */
function isListed(part: readonly number[], index: number, length: number): boolean {
  return part.length === 0 || part.includes(index + 1) || part.includes(index - length)
}

function alignedBefore(target: number, origin: number, step: number): number {
  return origin + Math.max(0, Math.floor((target - origin) / step)) * step
}

function monthNumber(wall: number): number {
  const date = new Date(wall)
  return date.getUTCFullYear() * 12 + date.getUTCMonth()
}

/** 1 January 1970 was a Thursday. */
function weekdayOf(day: number): number {
  return (((day / DAY + 4) % 7) + 7) % 7
}

function startOfWeek(wall: number, weekStart: number): number {
  const day = startOfDay(wall)
  return day - ((weekdayOf(day) - weekStart + 7) % 7) * DAY
}

/** Week 1 is the first with four days in the year, so it holds 4 January. */
function firstWeek(year: number, weekStart: number): number {
  return startOfWeek(Date.UTC(year, 0, 4), weekStart)
}
