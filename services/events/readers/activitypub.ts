import { Pacer } from '../../concurrency/pacer.js'
import { isObject } from '../../federation/vocabulary/document.js'
import { findZone, requireZone } from '../../time/named-zones.js'
import { startOfDay, toInstant, toWall, type Zone } from '../../time/zone.js'
import type { Calendar, Channel, Event } from '../event.js'
import { withoutDate, withWholeDays } from './corrections.js'
import { objectDetails } from './details.js'
import { dateOf, describe, distinct, type EntryContext, readStatus, timesOf, titleAndStatus } from './entry.js'
import { type JsonObject, listOf, stringOf } from './json-values.js'
import { listedCalendar } from './listed-calendar.js'
import { Warnings } from './warnings.js'

/** A group's outbox holds an Announce around a Create around the Event. */
const MAX_WRAPPERS = 4
const ADDRESS_PARTS = ['streetAddress', 'postalCode', 'addressLocality', 'addressRegion', 'addressCountry']

/**
 * Reads the Events (Mobilizon, Gancio, FEP-8a8e) among a collection's items: objects, or activities around them,
 * newest first. It fetches nothing, so an item that is only an IRI is skipped.
 */
export async function readActivityPub(
  items: readonly unknown[],
  options: { channel: Channel; timeZone: string; isPublicEvent?: boolean },
): Promise<Calendar> {
  const warnings = new Warnings()
  const context = { zone: requireZone(options.timeZone), warn: warnings.warn, note: warnings.note }
  const events = new Map<unknown, Event>()
  const deleted = new Set<unknown>()
  const pacer = new Pacer()
  for (const item of items) {
    if (pacer.shouldYield) await pacer.yield()
    const object = unwrap(item)
    if (!object) continue
    if (hasType(object, 'Tombstone')) deleted.add(idOf(object))
    if (hasType(object, 'Delete')) deleted.add(idOf(object.object))
    if (!hasType(object, 'Event') || object.draft === true) continue
    const event = readEvent(object, context)
    if (options.isPublicEvent && event.id) event.original = { id: event.id, link: event.link }
    const key = event.id ?? event
    const known = events.get(key)
    if (!known || (event.modified ?? 0) > (known.modified ?? 0)) events.set(key, event)
  }
  for (const id of deleted) events.delete(id)
  return listedCalendar(options.channel, [...events.values()], warnings)
}

function unwrap(item: unknown): JsonObject | undefined {
  let node = item
  for (let depth = 0; depth <= MAX_WRAPPERS && isObject(node); depth++) {
    if (!hasType(node, 'Create', 'Update', 'Announce', 'Invite')) return node
    node = listOf(node.object)[0]
  }
  return undefined
}

function readEvent(object: JsonObject, outer: EntryContext): Event {
  const zone = findZone(stringOf(object.timezone) ?? '')
  const context = { ...outer, zone: zone ?? outer.zone }
  const id = idOf(object)
  const title = inAnyLanguage(object, 'name')
  const date = (name: string): ReturnType<typeof dateOf> => dateOf(stringOf(object[name]), title, context)
  const start = dateOf(stringOf(object.startTime), title, context, context.warn)
  const content = inAnyLanguage(object, 'content') ?? inAnyLanguage(object, 'summary')
  const statuses = [object.eventStatus, object.status, object['ical:status']].map((value) =>
    readStatus(stringOf(value)),
  )
  const hashtags = listOf(object.tag)
    .filter(isObject)
    .filter((tag) => hasType(tag, 'Hashtag'))
  const organizers = isObject(object.organizers)
    ? (object.organizers.items ?? object.organizers.orderedItems)
    : object.organizers
  const event: Event = {
    format: 'activitypub',
    id,
    ...titleAndStatus(title, statuses.includes('cancelled') ? 'cancelled' : statuses.find(Boolean)),
    link: pageOf(object.url) ?? id,
    ...(/^text\/(plain|markdown)/.test(stringOf(object.mediaType) ?? '')
      ? { description: content }
      : describe(content, id)),
    ...asWholeDays(timesOf(start, date('endTime'), context.zone), zone),
    timeZone: zone?.name,
    location: readLocation(listOf(object.location)),
    ...objectDetails(object, undefined),
    keywords: distinct(hashtags.map(({ name }) => stringOf(name)?.replace(/^#/, ''))),
    speakers: [],
    organizers: distinct(
      [...listOf(organizers), ...listOf(object.attributedTo)].filter(isObject).map(({ name }) => stringOf(name)),
    ),
    published: date('published')?.instant,
    modified: date('updated')?.instant,
  }
  const written = stringOf(object.startTime)
  return written && !start ? withoutDate(event) : withWholeDays(event, written, context.zone)
}

/** ActivityStreams has no bare dates, so an all-day event is written from midnight to midnight in its zone. */
function asWholeDays(times: ReturnType<typeof timesOf>, zone: Zone | undefined): ReturnType<typeof timesOf> {
  const [start, end] = [times.start, times.end].map((time) => {
    if (time === undefined || !zone) return undefined
    const day = startOfDay(toWall(time, zone))
    return toInstant(day, zone) === time ? day : undefined
  })
  return times.allDay || start === undefined || end === undefined ? times : { start, end, allDay: true }
}

/** Of an event that is both somewhere and online, the place gives the name and the stream gives the link. */
export function readLocation(locations: readonly unknown[]): Event['location'] {
  const objects = locations.map((place) => (isObject(place) ? place : { name: place }))
  const online = objects.filter((place) => hasType(place, 'VirtualLocation'))
  const physical = objects.filter((place) => !online.includes(place))
  const name = [...physical, ...online].map(placeName).find(Boolean)
  const href = [...online, ...physical].map(({ url }) => pageOf(url)).find(Boolean)
  return name || href ? { ...(name && { name }), ...(href && { href }) } : undefined
}

function placeName(place: JsonObject): string | undefined {
  const { address } = place
  const name = inAnyLanguage(place, 'name')
  const parts = distinct((isObject(address) ? ADDRESS_PARTS.map((part) => address[part]) : [address]).map(stringOf))
  return distinct(name && parts[0]?.startsWith(`${name},`) ? parts : [name, ...parts]).join(', ') || undefined
}

function pageOf(url: unknown): string | undefined {
  const links = listOf(url).map((link) => (isObject(link) ? link : { href: link }))
  return stringOf((links.find(({ mediaType }) => mediaType === 'text/html') ?? links[0])?.href)
}

function inAnyLanguage(object: JsonObject, name: string): string | undefined {
  const byLanguage = object[`${name}Map`]
  return stringOf(object[name]) ?? (isObject(byLanguage) ? stringOf(Object.values(byLanguage)[0]) : undefined)
}

function idOf(value: unknown): string | undefined {
  return stringOf(isObject(value) ? (value.id ?? value['@id']) : value)
}

function hasType(object: JsonObject, ...wanted: string[]): boolean {
  return listOf(object.type ?? object['@type']).some((type) =>
    wanted.includes(stringOf(type)?.replace(/^.*[#:/]/, '') ?? ''),
  )
}
