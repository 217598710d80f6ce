import { partsOf, timeOfDay } from '../../time/format-date.js'
import { DAY } from '../../time/units.js'
import { startOfDay, toWall } from '../../time/zone.js'
import type { CurrentEvent } from './current-events.js'

/** The words of event posts. The title of a cancelled event is marked as in feeds, by `markedTitle`. */
export const WORDS = {
  untitled: 'Event',
  online: 'Online',
  status: { confirmed: undefined, tentative: 'Not yet confirmed', cancelled: 'Cancelled' },
  /** The first line of the Note that tells of a change. */
  change: {
    cancelled: (title: string): string => `Cancelled: ${title}`,
    reinstated: (title: string): string => `No longer cancelled: ${title}`,
    time: (title: string): string => `New time: ${title}`,
    place: (title: string): string => `New place: ${title}`,
    timeAndPlace: (title: string): string => `New time and place: ${title}`,
  },
}

/** `Tue 2 Mar 2027, 19:05–21:00 (Europe/Berlin)`, or `Sat 3 Apr 2027 – Sun 4 Apr 2027, all day` */
export function timeInWords({ event, start, end, zone }: CurrentEvent): string {
  const from = toWall(start, zone)
  const to = end === undefined ? undefined : toWall(end, zone)
  if (event.allDay) return `${[...new Set([day(from), day(to === undefined ? from : to - DAY)])].join(' – ')}, all day`
  const until =
    to === undefined
      ? ''
      : startOfDay(to) === startOfDay(from)
        ? `–${timeOfDay(to)}`
        : ` – ${day(to)}, ${timeOfDay(to)}`
  return `${day(from)}, ${timeOfDay(from)}${until} (${zone.name?.replaceAll('_', ' ') ?? 'local time'})`
}

function day(wall: number): string {
  const { weekday, day, monthName, year } = partsOf(wall)
  return `${weekday} ${Number(day)} ${monthName} ${year}`
}
