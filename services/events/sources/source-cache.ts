import { LRUCache } from 'lru-cache'
import { SingleFlight } from '../../concurrency/single-flight.js'
import { FetchFailure } from '../../net/fetch-failure.js'
import { isExternalFault, optionally, Refusal } from '../../refusal.js'
import type { Clock } from '../../time/clock.js'
import { isFresh } from '../../time/clock.js'
import { DAY, MINUTE, SECOND } from '../../time/units.js'
import type { Calendar } from '../event.js'
import type { MemoryBudget } from '../memory-budget.js'
import { ENTRY_BYTES } from '../result-cache.js'
import type { QuerySettings } from '../settings.js'
import type { SourceOptions } from '../source-options.js'
import { AllowList, NotAllowed } from './allow-list.js'
import { Backoff } from './backoff.js'
import type { Validators } from './snapshot.js'
import { readSnapshot, refuseTurnToPage, type SourceSnapshot, sourceKey, withMissedItems } from './snapshot.js'
import type { SourceFetcher } from './source-fetcher.js'
import type { LoadedSource } from './source-loader.js'
import { StatusFailure } from './status-failure.js'
import type { StoredSnapshots } from './stored-snapshots.js'

/** Counted in the bytes of the files. What does not fit is read from the store again. */
const MEMORY_BYTES = 64 * 2 ** 20

/** The delay before a failed source is retried. It is short if the source fails fast and has no snapshot. */
const PAUSES = { long: MINUTE, short: 5 * SECOND }

/** How long the copy of a withdrawn source is served. A site that is being rebuilt answers 404 too. */
const WITHDRAWN_DAYS = 7

interface ParsedSnapshot extends Validators, Pick<SourceSnapshot, 'format' | 'url' | 'hash'> {
  /** The address that gave the validators. */
  validatedUrl: string
  calendar: Calendar
  size: number
}

interface RemoteSource {
  address: URL
  options: SourceOptions
  key: string
}

interface Entry {
  loaded: LoadedSource
  good?: ParsedSnapshot
}

export interface SourceCacheParts {
  fetcher: SourceFetcher
  clock: Clock
  settings: QuerySettings
  /** `turnout query` has neither of these. With a budget, each source's key must be held in it. */
  stored?: StoredSnapshots
  budget?: MemoryBudget
}

/** Step 3a of a query: fetches a remote source once however many ask, and serves its last good snapshot if it fails. */
export class SourceCache {
  private readonly entries: LRUCache<string, Entry>
  private readonly refreshing = new SingleFlight<LoadedSource>()

  constructor(
    private readonly parts: SourceCacheParts,
    private readonly backoff = new Backoff(parts.clock),
  ) {
    this.entries = new LRUCache({
      maxSize: Math.max(MEMORY_BYTES, 2 * parts.settings.limits.feed_bytes),
      sizeCalculation: ({ good }) => ENTRY_BYTES + (good?.size ?? 0),
    })
  }

  async load(address: URL, options: SourceOptions = {}): Promise<LoadedSource> {
    const { budget, clock } = this.parts
    const key = sourceKey(address, options)
    const entry = this.entries.get(key)
    budget?.claim(key, entry?.good?.size ?? 0)
    if (entry && isFresh(entry.loaded, clock.now())) return entry.loaded
    return this.refreshing.share(key, async () => {
      const refreshed = await this.refresh({ address, options, key }, entry?.good)
      this.entries.set(key, refreshed)
      return refreshed.loaded
    })
  }

  /** What the source last gave, however long ago. It makes no request. */
  async lastLoaded(address: URL, options: SourceOptions = {}): Promise<LoadedSource | undefined> {
    const key = sourceKey(address, options)
    const entry = this.entries.get(key)
    if (entry) return entry.loaded
    const good = await this.fromStore({ address, options, key })
    if (!good || !new AllowList(this.parts.settings.events.allow).allows(new URL(good.url))) return undefined
    const expired = this.entry(address, good, 0)
    if (!this.entries.has(key)) this.entries.set(key, expired)
    return expired.loaded
  }

  /** Empties the memory. The stored snapshots stay. */
  clear(): void {
    this.entries.clear()
  }

  /** Another cache on the same store, which therefore revalidates every source. */
  withEmptyMemory(): SourceCache {
    return new SourceCache(this.parts, this.backoff)
  }

  private async refresh(source: RemoteSource, inMemory: ParsedSnapshot | undefined): Promise<Entry> {
    const { address, options, key } = source
    const { fetcher, stored, budget } = this.parts
    // Another process may have stored a newer snapshot.
    const storedHash = await stored?.hashOf(key)
    const last = storedHash && storedHash !== inMemory?.hash ? await this.fromStore(source) : inMemory
    try {
      const validators = storedHash || !stored ? last : undefined
      const fetched = await this.backoff.run(key, () =>
        fetcher.fetch(address, options, validators, budget && ((bytes) => budget.claim(key, bytes))),
      )
      const good = fetched ? await this.accept(source, fetched, storedHash, last) : last
      await stored?.endWithdrawal(key)
      return this.entry(address, good, good?.calendar.isPartial ? PAUSES.long : Infinity)
    } catch (error) {
      if (!isExternalFault(error)) throw error
      // What the operator no longer allows is not served from a snapshot either.
      if (error instanceof NotAllowed) return this.entry(address, undefined, PAUSES.short, error.message)
      if (last && error instanceof StatusFailure && error.meansWithdrawn) {
        const isDropped = await stored?.dropIfWithdrawnFor(key, WITHDRAWN_DAYS * DAY)
        if (isDropped) return this.entry(address, undefined, PAUSES.long, error.message)
      }
      const isSlow = error instanceof FetchFailure && error.fault === 'timeout'
      return this.entry(address, last, last || isSlow ? PAUSES.long : PAUSES.short, error.message)
    }
  }

  /** Parses and stores a new snapshot. A partial snapshot never replaces a complete one. */
  private async accept(
    source: RemoteSource,
    fetched: SourceSnapshot,
    storedHash?: string,
    last?: ParsedSnapshot,
  ): Promise<ParsedSnapshot> {
    const { stored } = this.parts
    const { key } = source
    refuseTurnToPage(last, fetched)
    let snapshot = fetched
    let good = await this.parse(source, snapshot, last)
    if (last && good.calendar.isPartial) {
      if (snapshot.format === 'activitypub') {
        snapshot = await withMissedItems(snapshot, await stored?.find(key))
        good = await this.parse(source, snapshot, last)
      } else if (!last.calendar.isPartial) throw new Refusal('upstream', 'Its answer stops before its end')
    }
    const { etag, lastModified } = good
    if (snapshot.hash !== storedHash) await stored?.save(key, { ...snapshot, etag, lastModified })
    return good
  }

  private async fromStore(source: RemoteSource): Promise<ParsedSnapshot | undefined> {
    const snapshot = await this.parts.stored?.find(source.key)
    return snapshot && optionally(this.parse(source, snapshot))
  }

  private async parse(
    { key, options }: RemoteSource,
    snapshot: SourceSnapshot,
    last?: ParsedSnapshot,
  ): Promise<ParsedSnapshot> {
    const { budget, settings } = this.parts
    const { format, hash, etag, lastModified, body } = snapshot
    const read = (): Promise<Calendar> => {
      // Its queries may have been refused while it waited.
      budget?.claim(key, body.length)
      return readSnapshot(snapshot, settings, options)
    }
    budget?.claim(key, body.length)
    const { calendar, url } =
      last?.hash === hash ? last : { calendar: await (budget?.runJob(read) ?? read()), url: snapshot.url }
    // RFC 9111 §3.3: validators describe the full response, so with them a 304 would keep a partial one forever.
    const validators = !calendar.isPartial && { etag, lastModified }
    return { calendar, format, url, hash, size: body.length, validatedUrl: snapshot.url, ...validators }
  }

  private entry(address: URL, good: ParsedSnapshot | undefined, longest: number, error?: string): Entry {
    const { calendar, hash: version, size } = good ?? {}
    const own = calendar?.channel.ttl
    const ttl = own === undefined ? this.parts.settings.events.ttl * MINUTE : Math.min(own * MINUTE, DAY)
    const now = this.parts.clock.now()
    const freshness = { freshFrom: now, freshUntil: now + Math.min(ttl, longest) }
    return { good, loaded: { calendar, version, size, error, secrets: secretsOf(address, good), ...freshness } }
  }
}

/** A handle is public, and so is the path of an ActivityPub address, which its events' ids often start with. */
function secretsOf(address: URL, good: ParsedSnapshot | undefined): URL[] {
  const addresses = [address, new URL(good?.url ?? address)].filter(({ host }) => host)
  return good?.format === 'activitypub' ? addresses.map((url) => new URL(`/${url.search}`, url)) : addresses
}
