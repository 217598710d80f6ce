import { Pacer } from '../../../services/concurrency/pacer.js'
import type { Event } from '../../../services/events/event.js'
import type { MergedEvent } from '../../../services/events/result.js'
import { DAY, HOUR } from '../../../services/time/units.js'
import { startOfDay, toWall, type Zone } from '../../../services/time/zone.js'

/** An evening that ends by this hour of the next day belongs to the day on which it began. */
const OVERNIGHT_UNTIL = 6 * HOUR

/** An event on one zone's calendar. All are wall times. */
export interface Placed<Kind extends Event = MergedEvent> {
  event: Kind
  start: number
  end?: number
  firstDay: number
  lastDay: number
}

/** Uses the publication date if there is no start. Returns nothing for an event that has neither. */
export function placed<Kind extends Event>(event: Kind, zone: Zone): Placed<Kind> | undefined {
  const instant = event.start ?? event.published
  if (instant === undefined) return undefined
  const wall = (time: number): number => (event.allDay ? time : toWall(time, zone))
  const start = wall(instant)
  const firstDay = startOfDay(start)
  if (event.end === undefined || event.start === undefined) return { event, start, firstDay, lastDay: firstDay }
  const end = wall(event.end)
  const isOneNight = !event.allDay && end - start < DAY && end <= firstDay + DAY + OVERNIGHT_UNTIL
  return { event, start, end, firstDay, lastDay: isOneNight ? firstDay : Math.max(firstDay, startOfDay(end - 1)) }
}

/** The dated events by day; within a day, the all-day ones come first. */
export async function placeAll(events: readonly MergedEvent[], zone: Zone): Promise<Placed[]> {
  const all: Placed[] = []
  await new Pacer().each(events, (event) => {
    const place = placed(event, zone)
    if (place) all.push(place)
  })
  return all.sort((one, other) => one.start - other.start || Number(other.event.allDay) - Number(one.event.allDay))
}
