import { DAY } from '../../../time/units.js'
import type { Event } from '../../event.js'
import { corrected } from '../../uncorrected.js'
import { withoutDate, withWholeDays } from '../corrections.js'
import { dateOf, timesOf } from '../entry.js'
import { type FeedElement, oneLine, textOf } from './element.js'
import { eventElementsOf, type FeedContext } from './event-elements.js'

/** What a program's own elements say of an event. */
interface Written {
  start?: string
  end?: string
  place?: string
}

type TextOf = (name: string) => string | undefined

const TIME_RANGE = / ?[-–—] ?| to /

/** By the element that marks each. Namespaces are no help: CivicPlus makes one from each site's address. */
const VOCABULARIES: ReadonlyMap<string, (text: TextOf) => Written> = new Map([
  // xCal
  ['dtstart', (text: TextOf): Written => ({ start: text('dtstart'), end: text('dtend') })],
  // CivicPlus
  [
    'eventdates',
    (text: TextOf): Written => {
      const [first, last = first] = text('eventdates')?.split(/ (?:[-–—]|to) /) ?? []
      const [from, until] = text('eventtimes')?.split(TIME_RANGE) ?? []
      return dayAndTimes(first, last, from, until)
    },
  ],
  // Modern Events Calendar, for WordPress
  [
    'starthour',
    (text: TextOf): Written =>
      dayAndTimes(text('startdate'), text('enddate') ?? text('startdate'), text('starthour'), text('endhour')),
  ],
])

/** Settles the times of an RSS item or Atom entry that has been read. */
export function withItemTimes(event: Event, item: FeedElement, context: FeedContext): Event {
  if (event.start !== undefined && event.end === undefined) return event
  const start = eventElementsOf(item, context)
    .filter(({ name }) => name === 'startdate')
    .map(textOf)
    .find(Boolean)
  if (event.start !== undefined) return withWholeDays(event, start, context.zone)
  if (start) return withoutDate(event)
  const written = vendorElements(item)
  return written?.start ? withWrittenTimes(event, written, context) : event
}

function vendorElements({ children }: FeedElement): Written | undefined {
  const elements = children.filter((child) => typeof child !== 'string')
  const mark = elements.find(({ name }) => VOCABULARIES.has(name))
  if (!mark) return undefined
  const text: TextOf = (wanted) =>
    oneLine(textOf(elements.find(({ name, namespace }) => name === wanted && namespace === mark.namespace)))
  // CivicPlus puts a line break between a street and its town.
  const place = text('location')?.replace(/ ?<br ?\/?> ?/gi, ', ')
  return { ...VOCABULARIES.get(mark.name)?.(text), place }
}

function dayAndTimes(first?: string, last?: string, from?: string, until?: string): Written {
  if (!first || !from || /^all.day/i.test(from)) return { start: first, end: last }
  return { start: `${first} ${from}`, end: until ? `${last} ${until}` : last === first ? undefined : last }
}

function withWrittenTimes(event: Event, { start, end, place }: Written, context: FeedContext): Event {
  const { zone } = context
  const begins = dateOf(start, event.title, context, context.warn)
  if (!begins) return withoutDate(event)
  let ends = dateOf(end, event.title, context)
  // "10:00 PM - 01:00 AM" ends on the next day.
  if (ends && ends.day === undefined && ends.instant < begins.instant) ends = { instant: ends.instant + DAY }
  const location = event.location ?? (place ? { name: place } : undefined)
  return withWholeDays(corrected(event, { ...timesOf(begins, ends, zone), location }), start, zone)
}
