import type { Event } from '../../../services/events/event.js'
import type { MergedEvent } from '../../../services/events/result.js'
import { fingerprint } from '../../../services/fingerprint.js'
import type { Locale } from '../../../services/languages/locale.js'
import { excerpt } from '../../../services/text/excerpt.js'
import { rfc3339 } from '../../../services/time/format-date.js'
import { DAY } from '../../../services/time/units.js'
import { shownLink } from '../links.js'
import { htmlProse, plainProse } from '../prose.js'
import type { Values } from '../rendering/fill.js'
import { factsOf, placeOf } from './event-values.js'
import type { Placed } from './placement.js'
import type { Origin } from './sources.js'
import type { ViewOptions } from './view-options.js'

/** A page ends with the day on which it reaches `page` events, and never holds more than `most`. */
const EVENTS = { page: 50, most: 500, past: 10 }
const LONGEST_DESCRIPTION = 5000
const MOST_KEYWORDS = 8

/** How one page lists events. */
export interface Listing {
  locale: Locale
  options: ViewOptions
  originOf(event: MergedEvent): Origin
  /** About how many events it shows. */
  size?: number
  /** Descriptions are left out. */
  isBrief?: boolean
}

interface Agenda {
  /** What `agenda.html` shows. */
  values: Values[string]
  shown: number
  earlier?: number
  later?: number
}

/** `events` are all of the calendar's, of which those with no date end the last page. */
export async function agendaOf(
  all: readonly Placed[],
  events: readonly MergedEvent[],
  listing: Listing,
): Promise<Agenda> {
  const { locale, options, size = EVENTS.page } = listing
  const { from: asked, today, now, next } = options
  // An overnight event belongs to the evening before, but is listed until it ends.
  const reaches = ({ lastDay, end = 0 }: Placed, day: number): boolean =>
    lastDay >= day || (day === today && end > now && lastDay === day - DAY)
  const isPast = asked === undefined && all.length > 0 && !all.some((place) => reaches(place, today))
  const from = asked ?? (isPast ? startOfLast(all, next ?? EVENTS.past) : undefined) ?? today
  const ahead = all.filter((place) => reaches(place, from)).slice(0, next)
  const lastDay = Math.max(from, ahead[(next ?? size) - 1]?.firstDay ?? Infinity)
  const due = ahead.filter(({ firstDay }) => firstDay <= lastDay)
  const later = ahead.find(({ firstDay }) => firstDay > lastDay)?.firstDay
  const undated =
    later === undefined && !next ? events.filter((event) => (event.start ?? event.published) === undefined) : []
  const omitted = Math.max(0, due.length - EVENTS.most) + Math.max(0, undated.length - EVENTS.most)

  const byDay = new Map<number, Values[]>()
  for (const place of due.slice(0, EVENTS.most)) {
    const day = Math.max(place.firstDay, from)
    if (!byDay.has(day)) byDay.set(day, [])
    byDay.get(day)?.push(await entry(place.event, timesOf(place, day, locale), listing))
  }
  const timeless = { start: undefined, end: undefined, instant: undefined, span: undefined }
  const bygone = all.filter((place) => !reaches(place, from))
  return {
    values: {
      days: [...byDay].map(([day, events], index, days) => dayOf(day, events, days[index - 1]?.[0], listing)),
      undated: await Promise.all(undated.slice(0, EVENTS.most).map((event) => entry(event, timeless, listing))),
      past: isPast,
      omitted: omitted > 0 && locale.count('more-events', omitted),
      empty: locale.say('no-events'),
    },
    shown: Math.min(due.length, EVENTS.most),
    earlier: next ? undefined : startOfLast(bygone, size),
    later,
  }
}

/** The fragment that leads from the month grid to an event in the agenda. */
export function anchorOf({ id }: MergedEvent): string {
  return `event-${fingerprint(id).slice(0, 10)}`
}

export function titleOf({ title }: Event, locale: Locale): string {
  return excerpt(title, 300) ?? locale.say('untitled')
}

function startOfLast(events: readonly Placed[], count: number): number | undefined {
  return (events.at(-count) ?? events[0])?.firstDay
}

function dayOf(wall: number, events: Values[], previous: number | undefined, { locale, options }: Listing): Values {
  const month = locale.date(wall, 'monthAndYear')
  const today = wall === options.today
  return {
    day: {
      newMonth: (previous === undefined || locale.date(previous, 'monthAndYear') !== month) && month,
      date: rfc3339(wall, true),
      name: locale.date(wall, 'full'),
      weekday: locale.date(wall, 'weekday'),
      number: new Date(wall).getUTCDate(),
      today,
      events,
    },
  }
}

function timesOf({ event, start, end, firstDay, lastDay }: Placed, day: number, locale: Locale): Values[string] {
  const instant = rfc3339(event.start ?? event.published ?? start, event.allDay)
  if (event.start === undefined) return { instant, start: locale.say('posted'), end: undefined, span: undefined }
  const hasBegun = day > firstDay && !event.allDay
  const from = hasBegun ? locale.say('ongoing') : event.allDay ? locale.say('all-day') : locale.date(start, 'time')
  const endTime = event.allDay || end === undefined ? undefined : locale.date(end, 'time')
  if (lastDay === firstDay && !hasBegun) return { instant, start: from, end: endTime, span: undefined }
  const until = endTime ? `${locale.dayNear(end ?? lastDay, day)}, ${endTime}` : locale.dayNear(lastDay, day)
  const span = day > firstDay ? locale.say('from-to', locale.dayNear(firstDay, day), until) : locale.say('until', until)
  const length = event.allDay ? ` · ${locale.count('count-days', (lastDay - firstDay) / DAY + 1)}` : ''
  return { instant, start: from, end: undefined, span: span + length }
}

async function entry(event: MergedEvent, times: Values[string], listing: Listing): Promise<Values> {
  const { locale, originOf, isBrief } = listing
  const { html, description, link } = isBrief ? { html: undefined, description: undefined, link: undefined } : event
  return {
    event: {
      ...times,
      ...originOf(event),
      ...placeOf(event),
      anchor: anchorOf(event),
      title: titleOf(event, locale),
      url: shownLink(event.eventLink) ?? shownLink(event.link),
      cancelled: event.status === 'cancelled',
      tentative: event.status === 'tentative',
      text: html ? await htmlProse(html, link, LONGEST_DESCRIPTION) : plainProse(description, LONGEST_DESCRIPTION),
      facts: isBrief ? [] : factsOf(event, locale, event.keywords.slice(0, MOST_KEYWORDS)),
    },
  }
}
