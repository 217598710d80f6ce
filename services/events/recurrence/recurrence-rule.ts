import { type DateReading, readDate } from '../../time/parse-date.js'

const FREQUENCIES = ['SECONDLY', 'MINUTELY', 'HOURLY', 'DAILY', 'WEEKLY', 'MONTHLY', 'YEARLY'] as const
const WEEKDAYS = ['SU', 'MO', 'TU', 'WE', 'TH', 'FR', 'SA']

export type Frequency = (typeof FREQUENCIES)[number]

/** An RRULE (RFC 5545 §3.3.10). Lists are sorted, and empty where the rule has no such part. Sunday is weekday 0. */
export interface Rule {
  frequency: Frequency
  interval: number
  count: number
  until: DateReading | undefined
  weekStart: number
  /** `nth` counts from the start of the month or year, or if negative from its end. 0 is every such weekday. */
  weekdays: readonly { weekday: number; nth: number }[]
  months: readonly number[]
  weeks: readonly number[]
  yearDays: readonly number[]
  monthDays: readonly number[]
  hours: readonly number[]
  minutes: readonly number[]
  seconds: readonly number[]
  positions: readonly number[]
}

/** Reads a rule, or gives nothing if a part that it knows is unreadable. */
export function parseRule(text: string): Rule | undefined {
  const parts = new Map<string, string>()
  for (const part of text
    .toUpperCase()
    .replace(/^RRULE:|\\/g, '')
    .split(';', 100)) {
    const [name = '', value = ''] = part.split('=', 2)
    if (value.trim()) parts.set(name.trim(), value.trim())
  }
  let readable = (parts.get('RSCALE') ?? 'GREGORIAN') === 'GREGORIAN'
  const check = <T>(value: T, holds: boolean): T => {
    readable &&= holds
    return value
  }
  const list = (name: string): string[] => [...new Set(parts.get(name)?.split(/[, ]+/, 1000).filter(Boolean))]
  const numbers = (name: string, least: number, most: number): number[] =>
    [...new Set(list(name).map(Number))]
      .map((value) =>
        check(value, Number.isInteger(value) && value >= least && value <= most && (value !== 0 || least === 0)),
      )
      .sort((a, b) => a - b)
  const weekdayOf = (name: string): number => check(WEEKDAYS.indexOf(name), WEEKDAYS.includes(name))

  const frequency = FREQUENCIES.find((name) => name === parts.get('FREQ'))
  const untilText = parts.get('UNTIL')
  const until = untilText === undefined ? undefined : readDate(untilText.replace(/^(\d{8})Z$/, '$1'))
  const count = Number(parts.get('COUNT') ?? 0)
  const rule = {
    interval: numbers('INTERVAL', 1, 2 ** 31)[0] ?? 1,
    // Some programs write COUNT=0 or COUNT=-1 for a series with no end.
    count: check(count > 0 ? count : Infinity, Number.isInteger(count)),
    until: check(until, untilText === undefined || until !== undefined),
    weekStart: weekdayOf(parts.get('WKST') ?? 'MO'),
    weekdays: list('BYDAY').map((day) => {
      const nth = Number(day.slice(0, -2))
      return { weekday: weekdayOf(day.slice(-2)), nth: check(nth, Number.isInteger(nth) && Math.abs(nth) <= 53) }
    }),
    months: numbers('BYMONTH', 1, 12),
    weeks: numbers('BYWEEKNO', -53, 53),
    yearDays: numbers('BYYEARDAY', -366, 366),
    monthDays: numbers('BYMONTHDAY', -31, 31),
    hours: numbers('BYHOUR', 0, 23),
    minutes: numbers('BYMINUTE', 0, 59),
    seconds: numbers('BYSECOND', 0, 60),
    positions: numbers('BYSETPOS', -366, 366),
  }
  return frequency && readable ? { frequency, ...rule } : undefined
}
