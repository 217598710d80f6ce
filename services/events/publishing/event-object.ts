import type { AsObject } from '../../federation/vocabulary/document.js'
import { fingerprint } from '../../fingerprint.js'
import type { Locale } from '../../languages/locale.js'
import { toHtml, tokenize } from '../../markup/text-to-html.js'
import { localTime } from '../../time/format-date.js'
import type { Event } from '../event.js'
import { descriptionSanitiser } from '../writers/description-html.js'
import { pictureType } from '../writers/wording.js'
import type { CurrentEvent } from './current-events.js'
import { timeInWords, WORDS } from './wording.js'

/** In characters. Servers refuse a large activity, and a timeline shows only short texts. */
const MOST = { name: 200, place: 250, content: 20_000, link: 2000, hashtag: 40, hashtags: 10 }
/** With its markup. Misskey keeps `summary` as a content warning, in a column of 512 characters (models/Note.ts). */
const LONGEST_SUMMARY = 500

/** FEP-8a8e */
const EVENT_STATUSES = { confirmed: 'EventScheduled', tentative: 'EventTentative', cancelled: 'EventCancelled' }

/** Versions without it were recorded before readers made corrections. */
const VERSION_MARK = '2:'

/** Whether an event differs from a version of that time only by our corrections, which are no news to followers. */
export function isOnlyCorrected(current: CurrentEvent, version: string): boolean {
  const before = { ...current, ...current.uncorrected }
  // The link of an Event that is a source by itself was hidden then, if it was that source's address.
  const hidden = before.event.original ? [{ ...before, event: { ...before.event, link: undefined } }] : []
  return [before, ...hidden].map(versionOf).includes(VERSION_MARK + version)
}

/** A hash of an event's published data, not of our wording, so that a change of wording updates no post. */
export function versionOf({ event, start, end, zone }: CurrentEvent): string {
  const { title, status = 'confirmed', allDay, location, description, keywords } = event
  const when = [start, end, Number(allDay), zone.name]
  return (
    VERSION_MARK +
    fingerprint(
      title,
      status,
      ...when,
      location?.name,
      location?.href,
      description,
      pageOf(event),
      ...keywords.toSorted(),
    )
  )
}

/** An event in ActivityStreams. What it lacks is `null`, which in an Update removes the earlier value. */
export async function eventObject(
  current: CurrentEvent,
  actor: string,
  hashtagBase: string,
  locale: Locale,
): Promise<AsObject> {
  const { event, start, end, zone } = current
  const { status = 'confirmed' } = event
  const page = pageOf(event)
  const title = event.title ?? locale.say('notice-untitled')
  // An `http:` link cannot be the `url`, so it ends the text.
  const content = [await contentOf(event), page?.startsWith('http:') && toHtml(tokenize(page))].filter(Boolean).join('')
  return {
    type: 'Event',
    name: shorten(status === 'cancelled' ? locale.say('cancelled-title', title) : title, MOST.name),
    summary: summaryOf(current, locale),
    content: content || null,
    mediaType: 'text/html',
    url: page ?? null,
    attachment: attachmentsOf(event, page),
    startTime: localTime(start, zone),
    endTime: end === undefined ? null : localTime(end, zone),
    timezone: zone.name ?? null,
    location: locationOf(event, actor),
    tag: hashtagsOf(event).map((name) => ({
      type: 'Hashtag',
      name: `#${name}`,
      href: `${hashtagBase}?tag=${encodeURIComponent(name.toLowerCase())}`,
    })),
    status: status.toUpperCase(),
    eventStatus: EVENT_STATUSES[status],
    // Nobody answers a Join here, so Mobilizon should send people to a page.
    joinMode: 'external',
    externalParticipationUrl: page ?? null,
  }
}

/** The post's own page stands in for a missing link, and for a `url` that Misskey would refuse (ApNoteService.ts). */
export function withOwnPage(object: AsObject, iri: string): AsObject {
  const { url, externalParticipationUrl } = object
  const isInsecure = typeof url === 'string' && !url.startsWith('https:')
  return { ...object, url: isInsecure ? iri : url, externalParticipationUrl: externalParticipationUrl ?? iri }
}

/** Mastodon shows only the name, the summary and a link. The description is cut first, and then the place. */
function summaryOf(current: CurrentEvent, locale: Locale): string {
  const { status = 'confirmed', description = '' } = current.event
  const line = WORDS.status[status]
  const write = (place: string, excerpt: string): string => {
    const facts = [line && locale.say(line), timeInWords(current, locale), place].filter(Boolean).join('\n')
    return toHtml(tokenize(`${facts}\n\n${excerpt}`))
  }
  const place = fitted(placeInWords(current.event) ?? '', (text) => write(text, ''))
  return write(
    place,
    fitted(description, (text) => write(place, text)),
  )
}

/** As much of a text as leaves the summary within its limit. Escapes and links make markup of any length. */
function fitted(text: string, summaryWith: (text: string) => string): string {
  for (let most = LONGEST_SUMMARY; most > 0; most -= 10) {
    const start = shorten(text, most)
    if (summaryWith(start).length <= LONGEST_SUMMARY) return start
  }
  return ''
}

export function placeInWords({ location }: Event): string | undefined {
  return location?.name ? shorten(location.name, MOST.place) : webLink(location?.href)
}

async function contentOf(event: Event): Promise<string | null> {
  const { html, description } = event
  if (html && html.length <= MOST.content) return (await descriptionSanitiser([event]))(event) || null
  return description ? toHtml(tokenize(shorten(description, MOST.content))) : null
}

/**
 * Mobilizon takes one location and no list, and an address only as an object. It stores a place under its `id`, and never
 * changes it (converter/utils.ex), so the id follows from the content. Without one, a `url` can be stored only once.
 */
export function locationOf({ location, geo }: Event, actor: string): AsObject | null {
  const url = webLink(location?.href) ?? webLink(location?.name)
  const name = location?.name && !webLink(location.name) ? shorten(location.name, MOST.place) : undefined
  const id = `${actor}#place-${fingerprint(name, url, geo?.latitude, geo?.longitude)}`
  // The name is the same in every language, or a change of language would look like a move.
  if (!name) return url ? { id, type: 'VirtualLocation', name: 'Online', url } : null
  return {
    id,
    type: 'Place',
    name,
    address: { type: 'PostalAddress', streetAddress: name },
    ...geo,
    ...(url && { url }),
  }
}

/** The picture stays on its own host. It is no part of the version, since a signed address changes with each fetch. */
function attachmentsOf({ image }: Event, page: string | undefined): AsObject[] | null {
  const url = webLink(image)
  const attachments: AsObject[] = url ? [{ type: 'Document', mediaType: pictureType(url), url }] : []
  // Mobilizon ignores `url`, and takes an event's web site from a link of this name.
  if (page) attachments.push({ type: 'Link', name: 'Website', mediaType: 'text/html', href: page })
  return attachments.length > 0 ? attachments : null
}

/** `board games` gives `BoardGames`. Mastodon takes no hashtag without a letter. */
function hashtagsOf({ keywords }: Event): string[] {
  const names = keywords.map((keyword) => {
    const words = keyword.match(/[\p{L}\p{M}\p{N}_]+/gu) ?? []
    return words.map((word) => (words.length > 1 ? word.replace(/^./u, (first) => first.toUpperCase()) : word)).join('')
  })
  const usable = names.filter((name) => /\p{L}/u.test(name) && name.length <= MOST.hashtag)
  return [...new Map(usable.map((name) => [name.toLowerCase(), name])).values()].slice(0, MOST.hashtags)
}

function pageOf({ eventLink, link }: Event): string | undefined {
  return webLink(eventLink) ?? webLink(link)
}

export function webLink(text: string | undefined): string | undefined {
  return text && text.length <= MOST.link && /^https?:\/\/\S+$/i.test(text) ? URL.parse(text)?.href : undefined
}

/** Cuts between words where it can, since half an address would become a link that leads nowhere. */
export function shorten(text: string, most: number): string {
  if (text.length <= most) return text
  const start = text.slice(0, most - 1).replace(/\p{Cs}$/u, '')
  const lastSpace = Math.max(start.lastIndexOf(' '), start.lastIndexOf('\n'))
  return `${lastSpace > 0 ? start.slice(0, lastSpace) : start}…`
}
