import type { DateReading } from '../../../time/parse-date.js'
import { DAY, HOUR } from '../../../time/units.js'
import { startOfDay, toWall, UTC, type Zone } from '../../../time/zone.js'
import type { Event } from '../../event.js'
import { asAllDay, mayEndADay, spansWholeDays } from '../corrections.js'
import { ALL_DAY_MARKS, type Component } from './component.js'
import { dayOf } from './time-values.js'
import type { Entry } from './vevent.js'

// All-day events that are written as times. They are expanded as written, which gives their ids, and then corrected.

const DATE_VALUE = /;VALUE="?DATE"?(?:;|$)/i

/** The day on which a timed entry starts, if it stands for whole days. `home` is the zone of floating times. */
export function firstWholeDay(vevent: Component, start: DateReading, entry: Entry, home: Zone): number | undefined {
  const { start: from = 0, end } = entry.event
  if (start.wall === startOfDay(start.wall) && DATE_VALUE.test(vevent.first('DTSTART')?.parameters ?? '')) {
    // Some programs put VALUE=DATE on every time, also that of a show at midnight.
    if (end === undefined || end - from > DAY - 2 * HOUR) return start.wall
  }
  if (ALL_DAY_MARKS.some((name) => vevent.first(name) && /^(TRUE|1)$/i.test(vevent.text(name) ?? ''))) {
    return dayOf(start, home)
  }
  if (!mayEndADay(end)) return undefined
  const zone = (entry.zone === UTC ? [UTC, home] : [entry.zone]).find((clocks) =>
    spansWholeDays(toWall(from, clocks), toWall(end, clocks)),
  )
  return zone && toWall(from, zone)
}

/** An entry's event, or one occurrence of it, as it is meant. */
export function asMeant({ event: own, toMidnight, zone }: Entry, event = own): Event {
  if (toMidnight === undefined || event.start === undefined) return event
  // A series that is written in UTC is an hour off midnight for half of the year.
  return asAllDay(event, startOfDay(toWall(event.start, zone) + toMidnight + HOUR))
}
