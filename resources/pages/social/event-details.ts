import type { Event } from '../../../services/events/event.js'
import { readActivityPub } from '../../../services/events/readers/activitypub.js'
import { type AsObject, hasType } from '../../../services/federation/vocabulary/document.js'
import { excerpt } from '../../../services/text/excerpt.js'
import { fullDate, partsOf, timeOfDay, zoneLabel } from '../../../services/time/format-date.js'
import { requireZone } from '../../../services/time/named-zones.js'
import { END_OF_TIME } from '../../../services/time/zone.js'
import type { ServerContext } from '../../shared/context.js'
import { type Placed, placed } from '../calendar/placement.js'
import { shownLink } from '../links.js'
import type { Values } from '../rendering/fill.js'

export async function eventOf({ config }: ServerContext, document: AsObject): Promise<Event | undefined> {
  if (!hasType(document, 'Event')) return undefined
  const calendar = await readActivityPub([document], { channel: {}, timeZone: config.events.time_zone })
  return (await calendar.events({ from: 0, to: END_OF_TIME })).events[0]
}

/** An event's times are shown in its own zone, if it has one. */
export function eventDetails({ config }: ServerContext, event: Event): Values {
  const zone = event.timeZone ?? config.events.time_zone
  const span = event.start === undefined ? undefined : placed(event, requireZone(zone))
  return {
    event: {
      month: span && partsOf(span.firstDay).monthName,
      day: span && Number(partsOf(span.firstDay).day),
      ...(span ? timesOf(span, zoneLabel(zone)) : { date: undefined, time: undefined }),
      place: excerpt(event.location?.name ?? event.location?.href, 300),
      placeUrl: shownLink(event.location?.href),
      cancelled: event.status === 'cancelled',
      tentative: event.status === 'tentative',
    },
  }
}

function timesOf(
  { event, start, end, firstDay, lastDay }: Placed<Event>,
  zone: string,
): { date: string; time: string } {
  if (event.allDay) return { date: [...new Set([firstDay, lastDay])].map(fullDate).join(' – '), time: 'All day' }
  const ends = end === undefined ? [start] : [start, end]
  if (lastDay === firstDay) return { date: fullDate(start), time: `${ends.map(timeOfDay).join('–')} (${zone})` }
  return { date: ends.map((wall) => `${fullDate(wall)}, ${timeOfDay(wall)}`).join(' – '), time: `Times in ${zone}` }
}
