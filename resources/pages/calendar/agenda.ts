import type { MergedEvent, Result } from '../../../services/events/result.js'
import { fingerprint } from '../../../services/fingerprint.js'
import { excerpt } from '../../../services/text/excerpt.js'
import { briefDate, fullDate, monthAndYear, partsOf, rfc3339, timeOfDay } from '../../../services/time/format-date.js'
import { DAY } from '../../../services/time/units.js'
import { shownLink } from '../links.js'
import { htmlProse, plainProse } from '../prose.js'
import type { Values } from '../rendering/fill.js'
import { COLOURS, counted } from '../wording.js'
import type { Placed } from './placement.js'
import type { ViewOptions } from './view-options.js'

/** A page ends with the day on which it reaches `page` events, and never holds more than `most`. */
const EVENTS = { page: 50, most: 500, past: 10 }
const LONGEST_DESCRIPTION = 5000
const MOST_KEYWORDS = 8

interface Agenda {
  days: Values[]
  undated: Values[]
  /** Nothing is to come, so the latest events are shown instead. */
  isPast: boolean
  /** How many events did not fit, and are on no other page. */
  omitted?: string
  earlier?: number
  later?: number
}

export async function agendaOf(
  result: Result,
  all: readonly Placed[],
  { from: asked, today }: ViewOptions,
  size = EVENTS.page,
): Promise<Agenda> {
  const isPast = asked === undefined && all.length > 0 && all.every(({ lastDay }) => lastDay < today)
  const from = asked ?? (isPast ? startOfLast(all, EVENTS.past) : undefined) ?? today
  const ahead = all.filter(({ lastDay }) => lastDay >= from)
  const lastDay = Math.max(from, ahead[size - 1]?.firstDay ?? Infinity)
  const due = ahead.filter(({ firstDay }) => firstDay <= lastDay)
  const later = ahead.find(({ firstDay }) => firstDay > lastDay)?.firstDay
  const undated =
    later === undefined ? result.events.filter((event) => (event.start ?? event.published) === undefined) : []
  const omitted = Math.max(0, due.length - EVENTS.most) + Math.max(0, undated.length - EVENTS.most)

  const byDay = new Map<number, Values[]>()
  for (const place of due.slice(0, EVENTS.most)) {
    const day = Math.max(place.firstDay, from)
    if (!byDay.has(day)) byDay.set(day, [])
    byDay.get(day)?.push(await entry(result, place.event, timesOf(place, day)))
  }
  const timeless = { start: undefined, end: undefined, instant: undefined, span: undefined }
  const bygone = all.filter(({ lastDay }) => lastDay < from)
  return {
    days: [...byDay].map(([day, events], index, days) => dayOf(day, events, today, days[index - 1]?.[0])),
    undated: await Promise.all(undated.slice(0, EVENTS.most).map((event) => entry(result, event, timeless))),
    isPast,
    omitted: omitted > 0 ? counted(omitted, 'more event') : undefined,
    earlier: startOfLast(bygone, size),
    later,
  }
}

/** The fragment that leads from the month grid to an event in the agenda. */
export function anchorOf({ id }: MergedEvent): string {
  return `event-${fingerprint(id).slice(0, 10)}`
}

export function titleOf({ title }: MergedEvent): string {
  return excerpt(title, 300) ?? 'Untitled event'
}

function startOfLast(events: readonly Placed[], count: number): number | undefined {
  return (events.at(-count) ?? events[0])?.firstDay
}

function dayOf(wall: number, events: Values[], today: number, previous: number | undefined): Values {
  const { weekday, day } = partsOf(wall)
  const month = monthAndYear(wall)
  return {
    day: {
      newMonth: (previous === undefined || monthAndYear(previous) !== month) && month,
      date: rfc3339(wall, true),
      name: fullDate(wall),
      weekday: wall === today ? 'Today' : weekday,
      number: Number(day),
      today: wall === today,
      events,
    },
  }
}

function timesOf({ event, start, end, firstDay, lastDay }: Placed, day: number): Record<string, string | undefined> {
  const instant = rfc3339(event.start ?? event.published ?? start, event.allDay)
  if (event.start === undefined) return { instant, start: 'Posted', end: undefined, span: undefined }
  const from = event.allDay ? 'All day' : timeOfDay(start)
  if (lastDay === firstDay) {
    return {
      instant,
      start: from,
      end: event.allDay || end === undefined ? undefined : timeOfDay(end),
      span: undefined,
    }
  }
  const until =
    event.allDay || end === undefined ? briefDate(lastDay, day) : `${briefDate(end, day)}, ${timeOfDay(end)}`
  const span = day > firstDay ? `${briefDate(firstDay, day)} to ${until}` : `Until ${until}`
  const length = event.allDay ? ` · ${counted((lastDay - firstDay) / DAY + 1, 'day')}` : ''
  return { instant, start: day > firstDay && !event.allDay ? 'Ongoing' : from, end: undefined, span: span + length }
}

async function entry({ sources }: Result, event: MergedEvent, times: Values[string]): Promise<Values> {
  const { html, description, location, link } = event
  const facts = {
    Speakers: event.speakers.join(', '),
    'Organised by': event.organizers.join(', '),
    Type: event.type,
    Level: event.level,
    For: event.audience,
    Keywords: event.keywords.slice(0, MOST_KEYWORDS).join(', '),
  }
  return {
    event: {
      ...times,
      anchor: anchorOf(event),
      title: titleOf(event),
      url: shownLink(event.eventLink) ?? shownLink(link),
      cancelled: event.status === 'cancelled',
      tentative: event.status === 'tentative',
      place: excerpt(location?.name ?? location?.href),
      placeUrl: shownLink(location?.href),
      source: sources.length > 1 && excerpt(sources[event.source]?.title, 80),
      colour: event.source % COLOURS,
      text: html ? await htmlProse(html, link, LONGEST_DESCRIPTION) : plainProse(description, LONGEST_DESCRIPTION),
      facts: Object.entries(facts).flatMap(([name, value]) =>
        value ? { field: { name, value: excerpt(value) } } : [],
      ),
    },
  }
}
