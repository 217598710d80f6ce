import type { Locale } from '../../languages/locale.js'
import { zoneLabel } from '../../time/format-date.js'
import { DAY } from '../../time/units.js'
import { startOfDay, toWall } from '../../time/zone.js'
import type { CurrentEvent } from './current-events.js'

/** The messages of event posts. */
export const WORDS = {
  status: { confirmed: undefined, tentative: 'notice-tentative', cancelled: 'cancelled' },
  /** The first line of the Note that tells of a change. */
  change: {
    cancelled: 'cancelled-title',
    reinstated: 'change-reinstated',
    time: 'change-time',
    place: 'change-place',
    timeAndPlace: 'change-both',
  },
} as const

/** `Tue 2 Mar 2027, 19:05–21:00 (Europe/Berlin)`, or `Sat 3 Apr 2027 – Sun 4 Apr 2027, all day` */
export function timeInWords({ event, start, end, zone }: CurrentEvent, locale: Locale): string {
  const day = (wall: number): string => `${locale.date(wall, 'weekday')} ${locale.date(wall, 'medium')}`
  const timeOfDay = (wall: number): string => locale.date(wall, 'time')
  const from = toWall(start, zone)
  const to = end === undefined ? undefined : toWall(end, zone)
  if (event.allDay) {
    return locale.say('notice-all-day', [...new Set([day(from), day(to === undefined ? from : to - DAY)])].join(' – '))
  }
  const until =
    to === undefined
      ? ''
      : startOfDay(to) === startOfDay(from)
        ? `–${timeOfDay(to)}`
        : ` – ${day(to)}, ${timeOfDay(to)}`
  return `${day(from)}, ${timeOfDay(from)}${until} (${zone.name ? zoneLabel(zone.name) : locale.say('notice-local-time')})`
}
