// What every page says of an event, whether it is in a calendar or in a post.
import type { Event } from '../../../services/events/event.js'
import { webLink } from '../../../services/events/publishing/event-object.js'
import type { Locale } from '../../../services/languages/locale.js'
import { excerpt } from '../../../services/text/excerpt.js'
import { zoneLabel } from '../../../services/time/format-date.js'
import { requireZone } from '../../../services/time/named-zones.js'
import { shownLink } from '../links.js'
import type { Values } from '../rendering/fill.js'
import { type Placed, placed } from './placement.js'

export function placeOf({ location }: Event): { place: string | undefined; placeUrl: string | undefined } {
  return {
    place: excerpt(location?.name ?? location?.href, 300),
    placeUrl: shownLink(location?.href) ?? webLink(location?.name),
  }
}

export function factsOf(event: Event, locale: Locale, keywords: readonly string[] = []): Values[] {
  const facts = [
    ['speakers', event.speakers.join(', ')],
    ['organizers', event.organizers.join(', ')],
    ['type', event.type],
    ['level', event.level],
    ['audience', event.audience],
    ['keywords', keywords.join(', ')],
  ] as const
  return facts.flatMap(([name, value]) => (value ? { field: { name: locale.say(name), value: excerpt(value) } } : []))
}

/** An event's date and time in full, with its place and status. */
export function eventDetails(event: Event, zone: string, locale: Locale): Values[string] {
  const span = event.start === undefined ? undefined : placed(event, requireZone(zone))
  return {
    month: span && locale.date(span.firstDay, 'month'),
    day: span && new Date(span.firstDay).getUTCDate(),
    ...(span ? timesOf(span, zoneLabel(zone), locale) : { date: undefined, time: undefined }),
    ...placeOf(event),
    cancelled: event.status === 'cancelled',
    tentative: event.status === 'tentative',
  }
}

function timesOf(
  { event, start, end, firstDay, lastDay }: Placed<Event>,
  zone: string,
  locale: Locale,
): { date: string; time: string } {
  const date = (wall: number): string => locale.date(wall, 'full')
  const time = (wall: number): string => locale.date(wall, 'time')
  if (event.allDay)
    return { date: [...new Set([firstDay, lastDay])].map(date).join(' – '), time: locale.say('all-day') }
  const ends = end === undefined ? [start] : [start, end]
  if (lastDay === firstDay) return { date: date(start), time: `${ends.map(time).join('–')} (${zone})` }
  return { date: ends.map((wall) => `${date(wall)}, ${time(wall)}`).join(' – '), time: locale.say('times-in', zone) }
}
