import { MINUTE } from './units.js'
import type { Zone } from './zone.js'

const MONTHS = 'January February March April May June July August September October November December'.split(' ')
const WEEKDAYS = 'Sunday Monday Tuesday Wednesday Thursday Friday Saturday'.split(' ')
const SHORT_MONTHS = MONTHS.map((name) => name.slice(0, 3))
const SHORT_WEEKDAYS = WEEKDAYS.map((name) => name.slice(0, 3))

/** Every format gives the year four digits. */
const FIRST = Date.parse('0001-01-01T00:00:00Z')
const LAST = Date.parse('9999-12-31T23:59:59Z')

export type DateParts = Record<
  'year' | 'month' | 'day' | 'hour' | 'minute' | 'second' | 'weekday' | 'monthName',
  string
>

function twoDigits(value: number): string {
  return value < 10 ? `0${value}` : `${value}`
}

/** The parts of an instant in UTC, or of a wall time. */
export function partsOf(time: number): DateParts {
  const date = new Date(Math.min(Math.max(time, FIRST), LAST))
  return {
    year: `${date.getUTCFullYear()}`.padStart(4, '0'),
    month: twoDigits(date.getUTCMonth() + 1),
    day: twoDigits(date.getUTCDate()),
    hour: twoDigits(date.getUTCHours()),
    minute: twoDigits(date.getUTCMinutes()),
    second: twoDigits(date.getUTCSeconds()),
    weekday: SHORT_WEEKDAYS[date.getUTCDay()] ?? '',
    monthName: SHORT_MONTHS[date.getUTCMonth()] ?? '',
  }
}

/** `2027-03-02T19:05:00Z` or `2027-03-02` */
export function rfc3339(time: number, dateOnly = false): string {
  const { year, month, day, hour, minute, second } = partsOf(time)
  return dateOnly ? `${year}-${month}-${day}` : `${year}-${month}-${day}T${hour}:${minute}:${second}Z`
}

/** `20270302T190500Z` or `20270302` */
export function rfc5545(time: number, dateOnly = false): string {
  const { year, month, day, hour, minute, second } = partsOf(time)
  return dateOnly ? `${year}${month}${day}` : `${year}${month}${day}T${hour}${minute}${second}Z`
}

/** `Tue, 02 Mar 2027 19:05:00 GMT` or `Tue, 02 Mar 2027` */
export function rfc822(time: number, dateOnly = false): string {
  const { weekday, day, monthName, year, hour, minute, second } = partsOf(time)
  const date = `${weekday}, ${day} ${monthName} ${year}`
  return dateOnly ? date : `${date} ${hour}:${minute}:${second} GMT`
}

/** `02 Mar 2027` */
export function shortDate({ day, monthName, year }: DateParts): string {
  return `${day} ${monthName} ${year}`
}

/** `19:05` */
export function shortTime({ hour, minute }: DateParts): string {
  return `${hour}:${minute}`
}

export function zoneLabel(name: string): string {
  return name.replaceAll('_', ' ')
}

/** `2027-03-02T19:05:00+01:00` */
export function localTime(instant: number, zone: Zone): string {
  const offset = Math.round(zone.offsetAt(instant) / MINUTE) * MINUTE
  if (offset === 0) return rfc3339(instant)
  return rfc3339(instant + offset).replace('Z', (offset < 0 ? '-' : '+') + shortTime(partsOf(Math.abs(offset))))
}
