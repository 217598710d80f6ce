import { isObject } from '../../federation/vocabulary/document.js'
import type { Event } from '../event.js'
import { resolveLink } from './entry.js'
import { childrenNamed, childText, type FeedElement, MEDIA_NAMESPACE } from './feed/element.js'
import type { Component } from './icalendar/component.js'
import { type Property, parameterOf, unescapeText } from './icalendar/content-line.js'
import { type JsonObject, listOf, stringOf } from './json-values.js'

// An event's picture, coordinates and joining link, as each format writes them.

const LONGEST_LINK = 8000
const PICTURE_NAME = /\.(jpe?g|png|gif|webp|avif|svg)([?#]|$)/i
/** Google Calendar attaches a picture as its page in Drive, which needs a login. */
const DRIVE_PAGE = /^https:\/\/drive\.google\.com\//i
const DEGREES = /^[-+]?\d{1,3}([.,]\d+)?$/
/** As `namespaces.ts` gives them, when they are declared and when they are not. */
const GEORSS = ['www.georss.org/georss', 'georss']
const W3C_GEO = ['www.w3.org/2003/01/geo/wgs84_pos', 'geo']

/** An http or https address that holds no password. */
export function webAddress(text: string | undefined, baseUrl?: string): string | undefined {
  const url = text && text.length <= LONGEST_LINK ? URL.parse(resolveLink(text, baseUrl) ?? '') : null
  return url && /^https?:$/.test(url.protocol) && !url.password ? url.href : undefined
}

/** Many programs write 0, 0 for a place that they could not find. */
export function coordinates(north: string | undefined, east: string | undefined): Event['geo'] {
  const degrees = (text = ''): number => (DEGREES.test(text.trim()) ? Number(text.replace(',', '.')) : Number.NaN)
  const [latitude, longitude] = [degrees(north), degrees(east)]
  const isOnEarth = Math.abs(latitude) <= 90 && Math.abs(longitude) <= 180
  return isOnEarth && (latitude || longitude) ? { latitude, longitude } : undefined
}

/** `51.5;-0.14`, `51.5 -0.14` or `geo:51.5,-0.14` */
function pointIn(text: string | undefined): Event['geo'] {
  if (!text) return undefined
  const point = text.slice(0, 100).replace(/^geo:([^;]*).*/i, '$1')
  const [north, east] = point.split(point.includes(';') ? ';' : /,?\s+|,/)
  return coordinates(north, east)
}

function isPicture(address: string | undefined, mediaType: string | undefined): boolean {
  return mediaType ? /^image\b/i.test(mediaType) : PICTURE_NAME.test(address ?? '')
}

function firstAddress(texts: readonly (string | undefined)[], baseUrl?: string): string | undefined {
  for (const text of texts) {
    const address = webAddress(text, baseUrl)
    if (address) return address
  }
  return undefined
}

export function veventImage(vevent: Component, baseUrl: string | undefined): string | undefined {
  if (!vevent.first('IMAGE') && !vevent.first('ATTACH')) return undefined
  const attached = vevent
    .all('ATTACH')
    .filter((file) => isPicture(file.value, parameterOf(file, 'FMTTYPE')) && !DRIVE_PAGE.test(file.value))
  return firstAddress([...vevent.all('IMAGE'), ...attached].map(uriOf), baseUrl)
}

export function veventGeo(vevent: Component): Event['geo'] {
  return pointIn(vevent.text('GEO')) ?? pointIn(vevent.text('X-APPLE-STRUCTURED-LOCATION'))
}

export function veventConference(vevent: Component): string | undefined {
  const vendors = vevent.text('X-GOOGLE-CONFERENCE') ?? vevent.text('X-MICROSOFT-SKYPETEAMSMEETINGURL')
  if (!vevent.first('CONFERENCE')) return webAddress(vendors)
  // RFC 7986 §5.11: a moderator's link is for the host alone.
  const open = vevent.all('CONFERENCE').filter(({ parameters }) => !/FEATURE=[^;]*MODERATOR/i.test(parameters))
  return firstAddress([...open.map(uriOf), vendors])
}

function uriOf({ value }: Property): string {
  return unescapeText(value)
}

/** Of an RSS item or an Atom entry. */
export function feedEntryDetails(entry: FeedElement, baseUrl: string | undefined): Pick<Event, 'image' | 'geo'> {
  const pictures: (string | undefined)[] = []
  const thumbnails: (string | undefined)[] = []
  let geo: Event['geo']
  const groups = childrenNamed(entry, MEDIA_NAMESPACE, 'group')
  for (const child of [entry, ...groups].flatMap(({ children }) => children)) {
    if (typeof child === 'string') continue
    const { namespace, name, attributes } = child
    const address = attributes.url ?? attributes.href
    const isMedia = namespace === MEDIA_NAMESPACE
    if (name === 'enclosure' || attributes.rel === 'enclosure' || (isMedia && name === 'content')) {
      if (isPicture(address, attributes.medium ?? attributes.type)) pictures.push(address)
    } else if (isMedia && name === 'thumbnail') thumbnails.push(address)
    else if (GEORSS.includes(namespace)) geo ??= pointIn(childText(entry, namespace, 'point'))
    else if (W3C_GEO.includes(namespace)) {
      const point = name === 'point' ? child : entry
      geo ??= coordinates(childText(point, namespace, 'lat'), childText(point, namespace, 'long'))
    }
  }
  return { image: firstAddress([...pictures, ...thumbnails], baseUrl), geo }
}

export function jsonItemImage(item: JsonObject, baseUrl: string | undefined): string | undefined {
  const attached = listOf(item.attachments)
    .filter(isObject)
    .filter(({ url, mime_type }) => isPicture(stringOf(url), stringOf(mime_type)))
  return firstAddress([item.image, item.banner_image, ...attached.map(({ url }) => url)].map(stringOf), baseUrl)
}

/** Of an ActivityStreams or schema.org Event. */
export function objectDetails(object: JsonObject, baseUrl: string | undefined): Pick<Event, 'image' | 'geo'> {
  const addressOf = (file: unknown): string | undefined => {
    const link = isObject(file) ? listOf(file.contentUrl ?? file.url ?? file.href)[0] : file
    return stringOf(isObject(link) ? link.href : link)
  }
  const attached = listOf(object.attachment)
    .filter(isObject)
    .filter((file) => file.type === 'Image' || isPicture(addressOf(file), stringOf(file.mediaType)))
  const points = listOf(object.location)
    .filter(isObject)
    .map((place) => (isObject(place.geo) ? place.geo : place))
    .map(({ latitude, longitude }) => coordinates(stringOf(latitude), stringOf(longitude)))
  return {
    image: firstAddress([...listOf(object.image), ...attached].map(addressOf), baseUrl),
    geo: points.find(Boolean),
  }
}
