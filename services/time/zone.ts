import { DAY, HOUR, MINUTE, SECOND } from './units.js'

/** Every format that we write has years of four digits. */
export const END_OF_TIME = Date.UTC(9999, 11, 31, 23, 59, 59)

/**
 * A time zone. An instant is milliseconds since the epoch. A wall time is what the zone's clocks show,
 * counted as if they were in UTC, so that `getUTCHours` and similar methods read it.
 */
export interface Zone {
  /** The IANA name, if the zone has one. */
  readonly name?: string
  /** Milliseconds that the clocks are ahead of UTC. */
  offsetAt(instant: number): number
}

export const UTC: Zone = Object.freeze({ name: 'UTC', offsetAt: () => 0 })

export function toWall(instant: number, zone: Zone): number {
  return instant + zone.offsetAt(instant)
}

/** RFC 5545 §3.3.5: a repeated time is the first of the two, and a skipped one has the offset from before the gap. */
export function toInstant(wall: number, zone: Zone): number {
  const before = zone.offsetAt(wall - DAY)
  if (zone.offsetAt(wall - before) === before) return wall - before
  const after = zone.offsetAt(wall + DAY)
  return zone.offsetAt(wall - after) === after ? wall - after : wall - before
}

export function startOfDay(wall: number): number {
  return Math.floor(wall / DAY) * DAY
}

/** The wall time at which a day starts, if the calendar has that day. January is month 1. */
export function calendarDay(year: number, month: number, day: number): number | undefined {
  if (!(year >= 100 && month >= 1 && month <= 12 && day >= 1)) return undefined
  const wall = Date.UTC(year, month - 1, day)
  return day <= 28 || wall < Date.UTC(year, month, 1) ? wall : undefined
}

/** Time since midnight, if a clock can show it. 24:00 ends the day, and a leap second is the next minute's first. */
export function clockTime(hour: number, minute: number, second: number): number | undefined {
  const time = hour * HOUR + minute * MINUTE + second * SECOND
  return minute < 60 && second <= 60 && time <= DAY ? time : undefined
}

/** Reads `+01:00`, `-0530`, `+1` or `GMT+01:00`, with seconds too. */
export function parseOffset(text: string): number | undefined {
  const match = /^(?:gmt|utc?)? ?([-+−])(\d\d?)(?:[:.]?(\d\d)(?::?(\d\d))?)?$/i.exec(text)
  if (!match) return undefined
  const size = clockTime(Number(match[2]), Number(match[3] ?? 0), Number(match[4] ?? 0))
  if (size === undefined || size === DAY) return undefined
  return match[1] === '+' ? size : 0 - size
}
