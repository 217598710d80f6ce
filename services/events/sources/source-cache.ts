import { LRUCache } from 'lru-cache'
import { InFlight } from '../../concurrency/single-flight.js'
import { FetchFailure } from '../../net/fetch-failure.js'
import { Refusal } from '../../refusal.js'
import type { Clock } from '../../time/clock.js'
import { MINUTE, SECOND } from '../../time/zone.js'
import type { Calendar } from '../event.js'
import type { Room } from '../memory-budget.js'
import type { QuerySettings } from '../settings.js'
import { NotAllowed } from './allow-list.js'
import type { Validators } from './downloader.js'
import { type Copy, readCopy, sourceKey, withMissedItems } from './snapshot.js'
import type { Copier } from './source-fetcher.js'
import { failedReading, ignoreFailure, isFresh, type Reading } from './source-loader.js'
import type { StoredCopies } from './stored-copies.js'

/** Counted in the bytes of the files. What does not fit is read from the store again. */
const MEMORY_BYTES = 64 * 2 ** 20
const ENTRY_BYTES = 16 * 1024
/** A source that failed is left alone for a while: briefly where it fails fast and nothing else can be served. */
const PAUSES = { long: MINUTE, short: 5 * SECOND }

interface GoodCopy extends Validators, Pick<Copy, 'format' | 'url'> {
  calendar: Calendar
  hash: string
  size: number
}

interface Entry {
  reading: Reading
  good?: GoodCopy
}

/** Sources on other servers: each is fetched once however many ask, and outlives its failures in its last good copy. */
export class RemoteSources {
  private readonly entries: LRUCache<string, Entry>
  private readonly refreshing = new InFlight<Reading>()

  constructor(
    private readonly copier: Copier,
    private readonly clock: Clock,
    private readonly settings: QuerySettings,
    private readonly stored?: StoredCopies,
  ) {
    this.entries = new LRUCache({
      maxSize: Math.max(MEMORY_BYTES, 2 * settings.limits.feed_bytes),
      sizeCalculation: ({ good }) => ENTRY_BYTES + (good?.size ?? 0),
    })
  }

  /** With a `room`, the source must fit in it, and its key must be held there. */
  async read(address: URL, room?: Room): Promise<Reading> {
    const key = sourceKey(address)
    const entry = this.entries.get(key)
    room?.claim(key, entry?.good?.size ?? 0)
    if (entry && isFresh(entry.reading, this.clock.now())) return entry.reading
    return this.refreshing.share(key, async () => {
      const refreshed = await this.refresh(address, key, entry?.good, room)
      this.entries.set(key, refreshed)
      return refreshed.reading
    })
  }

  /** Empties the memory. The stored copies stay. */
  forget(): void {
    this.entries.clear()
  }

  private async refresh(address: URL, key: string, remembered: GoodCopy | undefined, room?: Room): Promise<Entry> {
    // Another process may have stored a newer copy.
    const storedHash = await this.stored?.hashOf(key)
    const last = storedHash && storedHash !== remembered?.hash ? await this.recall(key, room) : remembered
    try {
      const known = storedHash || !this.stored ? last : undefined
      const copy = await this.copier.fetch(address, known, room && ((bytes) => room.claim(key, bytes)))
      const good = copy ? await this.accept(key, copy, storedHash, room, last) : last
      return this.entry(address, good, good?.calendar.isPartial ? PAUSES.long : Infinity)
    } catch (error) {
      const { error: cause } = failedReading(error)
      // What the operator no longer allows is not served from a copy either.
      if (error instanceof NotAllowed) return this.entry(address, undefined, PAUSES.short, cause)
      const isSlow = error instanceof FetchFailure && error.fault === 'timeout'
      return this.entry(address, last, last || isSlow ? PAUSES.long : PAUSES.short, cause)
    }
  }

  /** Reads and stores a new copy. A part of a source never takes the place of the whole. */
  private async accept(
    key: string,
    fetched: Copy,
    storedHash?: string,
    room?: Room,
    last?: GoodCopy,
  ): Promise<GoodCopy> {
    let copy = fetched
    let good = await this.parse(key, copy, room, last)
    if (last && good.calendar.isPartial) {
      if (copy.format === 'activitypub') {
        copy = await withMissedItems(copy, await this.stored?.find(key))
        good = await this.parse(key, copy, room, last)
      } else if (!last.calendar.isPartial) throw new Refusal('upstream', 'Its answer stops before its end')
    }
    const { etag, lastModified } = good
    if (copy.hash !== storedHash) await this.stored?.keep(key, { ...copy, etag, lastModified })
    return good
  }

  private async recall(key: string, room?: Room): Promise<GoodCopy | undefined> {
    const copy = await this.stored?.find(key)
    return copy && this.parse(key, copy, room).catch(ignoreFailure)
  }

  private async parse(key: string, copy: Copy, room?: Room, last?: GoodCopy): Promise<GoodCopy> {
    const { format, hash, etag, lastModified, body } = copy
    const read = (): Promise<Calendar> => {
      // Its queries may have been refused while it waited.
      room?.claim(key, body.length)
      return readCopy(copy, this.settings)
    }
    room?.claim(key, body.length)
    const { calendar, url } =
      last?.hash === hash ? last : { calendar: await (room?.inTurn(read) ?? read()), url: copy.url }
    // RFC 9111 §3.3: the validators stand for the whole, so a 304 would keep the part for good.
    return { calendar, format, url, hash, size: body.length, ...(!calendar.isPartial && { etag, lastModified }) }
  }

  private entry(address: URL, good: GoodCopy | undefined, longest: number, error?: string): Entry {
    const ttl = (good?.calendar.channel.ttl ?? this.settings.events.ttl) * MINUTE
    const freshFrom = this.clock.now()
    const freshUntil = freshFrom + Math.min(ttl, longest)
    const secrets = secretsOf(address, good)
    return {
      good,
      reading: {
        calendar: good?.calendar,
        version: good?.hash,
        size: good?.size,
        error,
        secrets,
        freshFrom,
        freshUntil,
      },
    }
  }
}

/** A handle is public, and so is the path of an ActivityPub address, which its events' ids often start with. */
function secretsOf(address: URL, good: GoodCopy | undefined): URL[] {
  const addresses = [address, new URL(good?.url ?? address)].filter(({ host }) => host)
  return good?.format === 'activitypub' ? addresses.map((url) => new URL(`/${url.search}`, url)) : addresses
}
