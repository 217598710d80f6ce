import { partsOf, rfc3339, shortTime } from '../../time/format-date.js'
import { DAY, MINUTE, startOfDay, toWall, type Zone } from '../../time/zone.js'
import type { Sighting } from './current-events.js'

/** `2027-03-02T19:05:00+01:00` */
export function localTime(instant: number, zone: Zone): string {
  const offset = Math.round(zone.offsetAt(instant) / MINUTE) * MINUTE
  if (offset === 0) return rfc3339(instant)
  return rfc3339(instant + offset).replace('Z', (offset < 0 ? '-' : '+') + shortTime(partsOf(Math.abs(offset))))
}

/** `Tue 2 Mar 2027, 19:05–21:00 (Europe/Berlin)`, or `Sat 3 Apr 2027 – Sun 4 Apr 2027, all day` */
export function timeInWords({ event, start, end, zone }: Sighting): string {
  const from = toWall(start, zone)
  const to = end === undefined ? undefined : toWall(end, zone)
  if (event.allDay) return `${[...new Set([day(from), day(to === undefined ? from : to - DAY)])].join(' – ')}, all day`
  const until =
    to === undefined ? '' : startOfDay(to) === startOfDay(from) ? `–${hour(to)}` : ` – ${day(to)}, ${hour(to)}`
  return `${day(from)}, ${hour(from)}${until} (${zone.name?.replaceAll('_', ' ') ?? 'local time'})`
}

function day(wall: number): string {
  const { weekday, day, monthName, year } = partsOf(wall)
  return `${weekday} ${Number(day)} ${monthName} ${year}`
}

function hour(wall: number): string {
  return shortTime(partsOf(wall))
}
