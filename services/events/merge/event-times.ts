import { toInstant, type Zone } from '../../time/zone.js'
import type { Event } from '../event.js'

/** When an event starts, for filtering and ordering. A whole day starts at the zone's midnight. */
export function startOf(event: Event, zone: Zone): number | undefined {
  if (event.start === undefined) return event.published
  return event.allDay ? toInstant(event.start, zone) : event.start
}

export function endOf(event: Event, zone: Zone): number | undefined {
  if (event.end === undefined) return startOf(event, zone)
  return event.allDay ? toInstant(event.end, zone) : event.end
}
