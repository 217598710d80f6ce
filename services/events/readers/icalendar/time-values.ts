import { type DateReading, readDate } from '../../../time/parse-date.js'
import { DAY, HOUR, MINUTE, SECOND } from '../../../time/units.js'
import { calendarDay, clockTime, startOfDay, toInstant, toWall, UTC, type Zone } from '../../../time/zone.js'

/** RFC 5545 §3.3.6: days follow the calendar, however long they turn out; the rest is exact. */
export interface Length {
  days: number
  exact: number
}

const HALF_HOUR = 30 * MINUTE
const STANDARD = /^\d{8}(?:T\d{6})?Z?$/i
const DURATION = /^\+?PT?(?:(\d{1,5})W)?(?:(\d{1,6})D)?T?(?:(\d{1,7})H)?(?:(\d{1,8})M)?(?:(\d{1,10})S)?$/i

/** A DATE or DATE-TIME, told apart by its form, since VALUE is often missing or wrong. `zone` is that of its TZID. */
export function readTime(text: string, zone: Zone | undefined): DateReading | undefined {
  if (!STANDARD.test(text)) {
    const date = readDate(text.replaceAll('"', ''))
    return date && { wall: date.wall, hasTime: date.hasTime, zone: date.zone ?? zone }
  }
  const hasTime = text.length > 9
  const day = calendarDay(pairAt(text, 0) * 100 + pairAt(text, 2), pairAt(text, 4), pairAt(text, 6))
  const time = hasTime ? clockTime(pairAt(text, 9), pairAt(text, 11), pairAt(text, 13)) : 0
  if (day === undefined || time === undefined) return undefined
  return { wall: day + time, hasTime, zone: text.length === 16 ? UTC : zone }
}

/** The number that two digits make. */
function pairAt(text: string, at: number): number {
  return (text.charCodeAt(at) - 48) * 10 + text.charCodeAt(at + 1) - 48
}

export function readDuration(text: string): Length | undefined {
  const match = DURATION.exec(text.trim())
  if (!match) return undefined
  const part = (index: number): number => Number(match[index] ?? 0)
  return { days: part(1) * 7 + part(2), exact: part(3) * HOUR + part(4) * MINUTE + part(5) * SECOND }
}

export function instantOf(time: DateReading, floating: Zone): number {
  return toInstant(time.wall, time.zone ?? floating)
}

/** The day that a value means to an all-day series. Many programs give that day's local start or end, in UTC. */
export function dayOf(time: DateReading, local: Zone): number {
  if (!time.hasTime || time.zone !== UTC) return startOfDay(time.wall)
  const wall = toWall(time.wall, local)
  const sinceMidnight = wall - startOfDay(wall)
  if (sinceMidnight === 0 || sinceMidnight === DAY - SECOND) return startOfDay(wall)
  if (time.wall % HALF_HOUR === HALF_HOUR - SECOND) return dayThatStartsAt(time.wall + SECOND) - DAY
  // Noon is also how some programs write a day that no zone can shift.
  const isMidnight = time.wall % HALF_HOUR === 0 && time.wall % DAY !== 12 * HOUR
  return isMidnight ? dayThatStartsAt(time.wall) : startOfDay(time.wall)
}

/** The day whose midnight this is somewhere, from Hawaii to New Zealand's summer time. */
function dayThatStartsAt(instant: number): number {
  return startOfDay(instant + 13 * HOUR)
}
