import { isOver } from '../../../services/events/calendars/upcoming.js'
import { FORMATS } from '../../../services/events/formats.js'
import type { Narrowing } from '../../../services/events/query/narrowing.js'
import type { MergedEvent, Result } from '../../../services/events/result.js'
import { excerpt } from '../../../services/text/excerpt.js'
import { shownLink } from '../links.js'
import type { PageContext } from '../page-context.js'
import type { Page } from '../page-renderer.js'
import { htmlProse, plainProse, previewText } from '../prose.js'
import type { Values } from '../rendering/fill.js'
import type { Person } from '../social/people.js'
import { eventAddress, narrowedAddresses, viewAddress } from './addresses.js'
import { titleOf } from './agenda.js'
import { mapLink, structuredData, webCalendarLinks } from './event-links.js'
import { eventDetails, factsOf } from './event-values.js'
import { placeAll } from './placement.js'
import { originIn } from './sources.js'
import { type ViewOptions, viewOptionsOf } from './view-options.js'
import { usualZone } from './zones.js'

const LONGEST_DESCRIPTION = 100_000
const MOST = { keywords: 20, otherDates: 12 }
/** What `datedId` adds to a series' id, and what a merge may add after that. */
const OCCURRENCE = /\/\d{8}(T\d{6}Z)?(-[\w-]+)?$/

/** An event, with the saved calendar that it is shown in. */
export interface CalendarEvent {
  event: MergedEvent
  result: Result
  /** The calendar's address. */
  calendar: string
  owner: Person
}

export async function eventPage(context: PageContext, found: CalendarEvent): Promise<Page> {
  const { config, clock, locale, site, query } = context
  const { event, result, calendar, owner } = found
  const { start, html, description, link } = event
  const options = viewOptionsOf(query, usualZone(config.events.time_zone, [result]), clock.now())
  const tz = query.get('tz')?.trim() ? options.zoneName : undefined
  const calendarLink = (narrowing?: Partial<Narrowing>): string =>
    viewAddress(narrowedAddresses(calendar, narrowing)('html'), { tz })
  const url = eventAddress(calendar, event) ?? calendar
  const title = titleOf(event, locale)
  const details = eventDetails(event, options.zoneName, locale)
  const image = shownLink(event.image)
  const original = shownLink(event.eventLink) ?? shownLink(link)
  const hostOf = (address: string | undefined): string | undefined => address && (new URL(address).host || address)
  const text = html ? previewText(html) : description
  return {
    template: 'event.html',
    title: details.cancelled ? locale.say('cancelled-title', title) : title,
    description: excerpt([details.date, details.time, details.place, text].filter(Boolean).join(' · ')),
    url,
    image: image ?? owner.avatar,
    alternates: start === undefined ? {} : { [FORMATS.ical.mediaType]: `${url}.ics` },
    values: {
      person: owner,
      calendar: { title: excerpt(result.channel.title), url: calendarLink() },
      event: {
        ...details,
        ...originIn(result, event),
        title,
        address: url,
        sourceUrl: calendarLink({ only: event.source + 1 }),
        stale: result.sources[event.source]?.state === 'stale' && excerpt(result.sources[event.source]?.title, 80),
        over: isOver(event, clock.now(), options.zone),
        text: html ? await htmlProse(html, link, LONGEST_DESCRIPTION) : plainProse(description, LONGEST_DESCRIPTION),
        image: site.loadable(image),
        imageUrl: image,
        imageHost: !site.loadable(image) && hostOf(image),
        url: original,
        host: hostOf(original),
        map: mapLink(event),
        conference: shownLink(event.conference),
        facts: factsOf(event, locale),
        keywords: event.keywords
          .slice(0, MOST.keywords)
          .map((name) => ({ filter: { name: excerpt(name, 60), url: calendarLink({ keyword: [name] }) } })),
        add: start === undefined ? [] : [{ add: { ics: `${url}.ics`, ...webCalendarLinks(event, start, url) } }],
        data: start !== undefined && structuredData(event, start, url, options.zone),
        ...(await otherDates(context, found, options, tz)),
      },
    },
  }
}

/** The series' other occurrences that are still to come. */
async function otherDates(
  { locale, clock }: PageContext,
  { event, result, calendar }: CalendarEvent,
  { zone, today }: ViewOptions,
  tz: string | undefined,
): Promise<Values[string]> {
  const series = event.id.replace(OCCURRENCE, '')
  const isOther = (other: MergedEvent): boolean =>
    other.source === event.source &&
    other !== event &&
    other.id.startsWith(series) &&
    other.id.replace(OCCURRENCE, '') === series &&
    !isOver(other, clock.now(), zone)
  const others = await placeAll(result.events.filter(isOther), zone)
  return {
    others: others.slice(0, MOST.otherDates).map(({ event, start }) => ({
      other: {
        date: locale.dayNear(start, today),
        time: !event.allDay && locale.date(start, 'time'),
        cancelled: event.status === 'cancelled',
        url: eventAddress(calendar, event, tz),
      },
    })),
    moreDates: others.length > MOST.otherDates && locale.count('more-events', others.length - MOST.otherDates),
  }
}
