import { LRUCache } from 'lru-cache'
import { SingleFlight } from '../concurrency/single-flight.js'
import { fingerprintBytes } from '../fingerprint.js'
import type { Clock, Freshness } from '../time/clock.js'
import { isFresh } from '../time/clock.js'
import type { Result } from './result.js'

/** Anyone may run a query, so what is kept is bounded. */
const MOST_BYTES = { results: 128 * 2 ** 20, renderings: 64 * 2 ** 20, views: 16 * 2 ** 20 }

/** What any cached thing is taken to cost, besides its content. */
export const ENTRY_BYTES = 16 * 1024

/** It is fresh while every source is fresh and `holdsUntil` has not passed. */
export interface CachedResult extends Required<Freshness> {
  /** It shows the addresses of its sources. */
  result: Result
  /** Changes whenever the result does. */
  version: string
  /** A hash of all that the sources gave. */
  inputs: string
  /** Until then the same inputs give the same result. */
  holdsUntil: number
  /** In bytes, with the sources whose text it shares. */
  size: number
}

/** A result, written in one format. */
export interface Rendering {
  body: Buffer
  etag: string
}

function renderingCache(maxSize: number): LRUCache<string, Rendering> {
  return new LRUCache({ maxSize, sizeCalculation: ({ body }, key) => ENTRY_BYTES + key.length + body.length })
}

/** Step 2 of a query: the results and renderings in memory, and those that are being made. */
export class ResultCache {
  readonly results = new LRUCache<string, CachedResult>({
    maxSize: MOST_BYTES.results,
    sizeCalculation: ({ size }) => size,
  })
  private readonly renderings = renderingCache(MOST_BYTES.renderings)
  private readonly views = renderingCache(MOST_BYTES.views)
  private readonly latestKeys = new LRUCache<string, string>({ max: MOST_BYTES.results / ENTRY_BYTES })
  private readonly merging = new SingleFlight<CachedResult>()
  private readonly writing = new SingleFlight<Rendering>()

  constructor(private readonly clock: Clock) {}

  /** The result, if it can be served without asking any source. */
  fresh(key: string): CachedResult | undefined {
    const cached = this.results.get(key)
    return cached && isFresh(cached, this.clock.now()) ? cached : undefined
  }

  /** The result for these inputs. It is merged again only if they changed, or time has changed it. */
  async forInputs(key: string, inputs: string, merge: () => Promise<CachedResult>): Promise<CachedResult> {
    const last = this.results.get(key)
    const holds = last?.inputs === inputs && isFresh({ ...last, freshUntil: last.holdsUntil }, this.clock.now())
    return holds ? last : this.merging.share(key + inputs, merge)
  }

  /** Drops a calendar's result under its last key. If that definition came back, its stamps would run backwards. */
  supersede(calendar: string, key: string): void {
    const last = this.latestKeys.get(calendar)
    if (last && last !== key) this.results.delete(last)
    this.latestKeys.set(calendar, key)
  }

  async rendering(key: string, { isView }: { isView?: boolean }, write: () => Promise<Buffer>): Promise<Rendering> {
    const cache = isView ? this.views : this.renderings
    return (
      cache.get(key) ??
      this.writing.share(key, async () => {
        const body = await write()
        const rendering = { body, etag: await fingerprintBytes(body) }
        cache.set(key, rendering)
        return rendering
      })
    )
  }
}
