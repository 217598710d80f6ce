import { fingerprint } from '../../fingerprint.js'
import { calendarIn } from '../document.js'
import type { Calendar } from '../event.js'
import { readActivityPub } from '../readers/activitypub.js'
import type { QuerySettings } from '../settings.js'
import type { Validators } from './downloader.js'

/** What a source answered, in the form that is kept. */
export interface Copy extends Validators {
  /** `activitypub` is a `Listing` in JSON. */
  format: 'file' | 'activitypub'
  body: Buffer
  /** Stands for the body, and for all that says how to read it. */
  hash: string
  /** Where the redirects ended. */
  url: string
  charset?: string
}

/** What was gathered from an ActivityPub actor or collection. */
export interface Listing {
  channel: Calendar['channel']
  items: unknown[]
  /** Each says that items are missing. */
  warnings?: string[]
}

/** What a source is known by, in memory and in the store. */
export function sourceKey(address: URL): string {
  return fingerprint(address.href.replace(/#.*/s, ''))
}

export async function readCopy({ format, body, charset, url }: Copy, settings: QuerySettings): Promise<Calendar> {
  if (format === 'activitypub') return readListing(JSON.parse(body.toString()), settings)
  return calendarIn({ bytes: body, charset, base: new URL(url) }, settings)
}

/** The items are read only when their events are first needed. */
export function readListing({ channel, items, warnings = [] }: Listing, settings: QuerySettings): Calendar {
  let calendar: Promise<Calendar> | undefined
  return {
    channel,
    async events(window) {
      calendar ??= readActivityPub(items, { channel, timeZone: settings.events.time_zone })
      const read = await (await calendar).events(window)
      return {
        events: read.events,
        warnings: [...warnings, ...read.warnings],
        complete: read.complete && warnings.length === 0,
      }
    },
  }
}
