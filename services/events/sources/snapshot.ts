import { type AsObject, idOf } from '../../federation/vocabulary/document.js'
import { fingerprint, fingerprintBytes } from '../../fingerprint.js'
import { Refusal } from '../../refusal.js'
import type { Calendar } from '../event.js'
import type { Query } from '../query/query.js'
import { allSources } from '../query/query.js'
import { readActivityPub } from '../readers/activitypub.js'
import { inconclusive } from '../readers/page/read-page.js'
import { calendarIn } from '../readers/read-calendar.js'
import type { QuerySettings } from '../settings.js'
import type { SourceOptions } from '../source-options.js'

export interface Validators {
  etag?: string
  lastModified?: string
}

/** What a source answered, in the form that is kept. */
export interface SourceSnapshot extends Validators {
  /** `activitypub` is a `Listing` in JSON. `linked` is the file that a web page links to. */
  format: 'file' | 'activitypub' | 'page' | 'linked'
  body: Buffer
  /** A hash of the body, and of everything that affects how it is parsed. */
  hash: string
  /** Where the redirects ended. */
  url: string
  charset?: string
}

/** What was gathered from an ActivityPub actor or collection. */
export interface OutboxListing {
  channel: Calendar['channel']
  items: AsObject[]
  /** Each says that items are missing. */
  warnings?: string[]
  /** The id of the item that each fetched IRI led to. */
  via?: Record<string, string | undefined>
  /** The IRIs that could not be fetched this time. */
  missed?: string[]
  /** The time ran out before the last item. */
  isLate?: boolean
  /** The source is a single Event, addressed to everyone. */
  isPublicEvent?: boolean
}

/** What a source is known by, in memory and in the store. Without options, that is its address alone. */
export function sourceKey(address: URL, options: SourceOptions = {}): string {
  const given = Object.entries(options).flatMap(([name, value]) => (value === undefined ? [] : `${name}=${value}`))
  return fingerprint(address.href.replace(/#.*/s, ''), ...given.sort())
}

export function sourceKeysOf(query: Query): string[] {
  return allSources(query).flatMap(({ from, options }) => (from instanceof URL ? sourceKey(from, options) : []))
}

export async function readSnapshot(
  { format, body, charset, url }: SourceSnapshot,
  settings: QuerySettings,
  options?: SourceOptions,
): Promise<Calendar> {
  if (format === 'activitypub') return readListing(JSON.parse(body.toString()), settings, options)
  const calendar = await calendarIn({ bytes: body, charset, base: new URL(url) }, settings, options)
  return format === 'linked' ? inconclusive(calendar) : calendar
}

/** A site that has lost its feed often shows its home page there, whose events are not the feed's. */
export function refuseTurnToPage(last: Pick<SourceSnapshot, 'format'> | undefined, next: SourceSnapshot): void {
  const isPage = (format: string): boolean => format === 'page' || format === 'linked'
  if (!last || isPage(last.format) || !isPage(next.format)) return
  throw new Refusal('upstream', 'It was a feed, and is now a web page, perhaps a login page. Look for its new address.')
}

/** Fills an incomplete walk's gaps from the previous snapshot, so that one dead host does not block other changes. */
export async function withMissedItems(
  snapshot: SourceSnapshot,
  earlier: SourceSnapshot | undefined,
): Promise<SourceSnapshot> {
  if (earlier?.format !== 'activitypub') return snapshot
  const listing: OutboxListing = JSON.parse(snapshot.body.toString())
  const before: OutboxListing = JSON.parse(earlier.body.toString())
  const missed = new Set(listing.missed?.map((iri) => before.via?.[iri] ?? iri))
  const found = new Set(listing.items.map(idOf))
  const kept = before.items.filter(({ id }) => id && !found.has(id) && (listing.isLate || missed.has(id)))
  const keptIds = new Set(kept.map(idOf))
  const via = Object.fromEntries(Object.entries(before.via ?? {}).filter(([, id]) => keptIds.has(id)))
  const filled = { ...listing, items: [...listing.items, ...kept], via: { ...via, ...listing.via } }
  const body = Buffer.from(JSON.stringify(filled))
  return { ...snapshot, body, hash: await fingerprintBytes(body) }
}

/** The items are read only when their events are first needed. */
export function readListing(listing: OutboxListing, settings: QuerySettings, options?: SourceOptions): Calendar {
  const { channel, items, warnings = [], missed = [], isLate } = listing
  let calendar: Promise<Calendar> | undefined
  return {
    channel,
    isPartial: isLate || missed.length > 0,
    async events(window) {
      calendar ??= readActivityPub(items, {
        channel,
        isPublicEvent: listing.isPublicEvent,
        timeZone: options?.timeZone ?? settings.events.time_zone,
      })
      const read = await (await calendar).events(window)
      return {
        events: read.events,
        warnings: [...warnings, ...read.warnings],
        complete: read.complete && warnings.length === 0,
      }
    },
  }
}
