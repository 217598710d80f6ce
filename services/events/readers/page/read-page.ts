import { decodeHTMLStrict } from 'entities/decode'
import { Pacer } from '../../../concurrency/pacer.js'
import { isObject } from '../../../federation/vocabulary/document.js'
import { hasMarkup } from '../../../markup/html-to-text.js'
import { Refusal } from '../../../refusal.js'
import type { Calendar, Event } from '../../event.js'
import { readLocation } from '../activitypub.js'
import { withWholeDays } from '../corrections.js'
import { objectDetails } from '../details.js'
import type { Document } from '../detect.js'
import {
  dateOf,
  describe,
  distinct,
  type EntryContext,
  readStatus,
  resolveLink,
  type SourceContext,
  timesOf,
  titleAndStatus,
} from '../entry.js'
import { withoutEmailAddresses } from '../icalendar/vevent-text.js'
import { type JsonObject, listOf, stringOf } from '../json-values.js'
import { listedCalendar } from '../listed-calendar.js'
import { notACalendar, quote, Warnings } from '../warnings.js'
import { JsonLd } from './json-ld.js'
import { scanPage } from './scan-page.js'

/** Reads the schema.org Events of a web page. With none it is refused, since a login page or an error page has none. */
export async function readPage(document: Document, place: SourceContext): Promise<Calendar> {
  const { title, scripts } = await scanPage(document)
  const data = await JsonLd.read(scripts)
  const warnings = new Warnings()
  const context = { ...place, warn: warnings.warn, note: warnings.note }
  for (const problem of data.problems) warnings.warn(problem)
  const events: Event[] = []
  await new Pacer().each(data.events, (node) => {
    const event = readEvent(node, data, context)
    if (event.start !== undefined) events.push(withWholeDays(event, textOf(node.startDate), place.zone))
  })
  if (events.length === 0) {
    if (warnings.complete)
      throw notACalendar('a web page, perhaps a login page, with no events and no link to a calendar')
    throw new Refusal('invalid', `No event of the page could be read. ${warnings.list()[0]}`)
  }
  return inconclusive(await listedCalendar({ title: title || undefined }, events, warnings))
}

/** A page shows only some events, and may link to another file tomorrow. So an event that it lacks may still take place. */
export function inconclusive(calendar: Calendar): Calendar {
  return { ...calendar, events: async (window) => ({ ...(await calendar.events(window)), complete: false }) }
}

function readEvent(node: JsonObject, data: JsonLd, context: EntryContext): Event {
  const { baseUrl, zone, warn, note } = context
  const title = lineOf(node.name)
  const startDate = textOf(node.startDate)
  if (!startDate) warn(`${quote(title)} has no startDate, and was left out.`)
  else if (node.eventSchedule) note(`${quote(title)}: its eventSchedule is not read, so its repeats are missing.`)
  const location = data
    .values(node.location)
    .map((place) => (isObject(place) ? { ...place, address: data.values(place.address)[0] } : place))
  const where = readLocation(location)
  const names = (property: unknown): string[] =>
    distinct(
      data
        .values(property)
        .map((one) => withoutEmailAddresses(lineOf(isObject(one) && one.name ? one.name : one) ?? '')),
    )
  const id = stringOf(node['@id'])
  return {
    format: 'page',
    // A name such as `#event` is the same on many pages.
    id: id && URL.canParse(id) ? id : undefined,
    ...titleAndStatus(title, readStatus(textOf(node.eventStatus))),
    link: resolveLink(lineOf(node.url), baseUrl),
    ...describe(unescaped(textOf(node.description)), baseUrl),
    ...timesOf(dateOf(startDate, title, context, warn), dateOf(textOf(node.endDate), title, context), zone),
    location: where && { name: lineOf(where.name), href: resolveLink(where.href, baseUrl) },
    ...objectDetails({ image: data.values(node.image), location }, baseUrl),
    keywords: distinct(listOf(node.keywords).flatMap((list) => lineOf(list)?.split(/ ?, ?/, 1000))),
    speakers: names(node.performer),
    organizers: names(node.organizer),
  }
}

/** A text may come in a list, as a value with its language, or as the `@id` of a term. */
function textOf(property: unknown): string | undefined {
  const [value] = listOf(property)
  return stringOf(isObject(value) ? (value['@value'] ?? value['@id']) : value)
}

/** A script's text has no entities, but WordPress writes them there. */
function lineOf(property: unknown): string | undefined {
  const text = textOf(property)
  return text && decodeHTMLStrict(text).replace(/\s+/g, ' ')
}

/** The Events Calendar, for WordPress, escapes a description's HTML and its line breaks once more. */
function unescaped(text: string | undefined): string | undefined {
  const html = text?.startsWith('&lt;') ? decodeHTMLStrict(text) : ''
  return hasMarkup(html) ? html.replaceAll('\\n', '\n').replaceAll("\\'", "'") : text
}
