// An event as other sites take it: for a map, a web calendar or a search engine.
import type { Event } from '../../../services/events/event.js'
import { markedTitle } from '../../../services/events/writers/wording.js'
import { clipped, excerpt } from '../../../services/text/excerpt.js'
import { localTime, rfc3339, rfc5545 } from '../../../services/time/format-date.js'
import { DAY, HOUR } from '../../../services/time/units.js'
import type { Zone } from '../../../services/time/zone.js'
import { placeOf } from './event-values.js'

/** Keeps an address within what servers take, also where each character needs nine to encode. */
const LONGEST_DETAILS = 400

export function mapLink(event: Event): string | undefined {
  const { geo } = event
  const map = 'https://www.openstreetmap.org/'
  if (geo) return `${map}?mlat=${geo.latitude}&mlon=${geo.longitude}#map=17/${geo.latitude}/${geo.longitude}`
  const place = physicalPlace(event)
  return place && `${map}search?${new URLSearchParams({ query: place })}`
}

/** The links that open a web calendar's form, filled in. Both need an end. */
export function webCalendarLinks(event: Event, start: number, page: string): { google: string; outlook: string } {
  const { allDay, end = start + (allDay ? DAY : HOUR) } = event
  const title = excerpt(markedTitle(event)) ?? ''
  const details = `${clipped(event.description ?? '', LONGEST_DETAILS)}\n\n${page}`.trim()
  const location = placeOf(event).place ?? ''
  // Outlook shows a + as it is.
  const query = (values: Record<string, string>): string => String(new URLSearchParams(values)).replaceAll('+', '%20')
  const dates = `${rfc5545(start, allDay)}/${rfc5545(end, allDay)}`
  const times = { startdt: rfc3339(start, allDay), enddt: rfc3339(end, allDay), allday: String(allDay) }
  const compose = {
    path: '/calendar/action/compose',
    rru: 'addevent',
    subject: title,
    ...times,
    body: details,
    location,
  }
  return {
    google: `https://calendar.google.com/calendar/render?${query({ action: 'TEMPLATE', text: title, dates, details, location })}`,
    outlook: `https://outlook.live.com/calendar/0/deeplink/compose?${query(compose)}`,
  }
}

/** A schema.org Event in JSON-LD. There, the end of an all-day event is its last day. */
export function structuredData(event: Event, start: number, page: string, zone: Zone): string {
  const { end, allDay, geo, organizers, speakers, keywords } = event
  const time = (instant: number): string => (allDay ? rfc3339(instant, true) : localTime(instant, zone))
  const place = physicalPlace(event)
  const online = event.conference ?? (place ? undefined : placeOf(event).placeUrl)
  const locations = [
    ...(place || geo
      ? [{ '@type': 'Place', name: place, address: place, geo: geo && { '@type': 'GeoCoordinates', ...geo } }]
      : []),
    ...(online ? [{ '@type': 'VirtualLocation', url: online }] : []),
  ]
  const named = (type: string, names: readonly string[]): object[] | undefined =>
    names.length > 0 ? names.map((name) => ({ '@type': type, name })) : undefined
  return JSON.stringify({
    '@context': 'https://schema.org',
    '@type': 'Event',
    name: event.title,
    url: page,
    description: excerpt(event.description, 1000),
    startDate: time(start),
    endDate: end === undefined ? undefined : time(allDay ? end - DAY : end),
    eventStatus: `https://schema.org/${event.status === 'cancelled' ? 'EventCancelled' : 'EventScheduled'}`,
    location: locations.length > 1 ? locations : locations[0],
    image: event.image,
    organizer: named('Organization', organizers),
    performer: named('Person', speakers),
    keywords: keywords.join(', ') || undefined,
  })
}

/** The name of the place, unless that is a web address. */
function physicalPlace({ location }: Event): string | undefined {
  return /^https?:\/\//i.test(location?.name ?? '') ? undefined : excerpt(location?.name, 300)
}
