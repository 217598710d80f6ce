import { LRUCache } from 'lru-cache'
import { type Clock, type Freshness, isFresh } from '../../time/clock.js'
import { DAY, HOUR, MINUTE, SECOND } from '../../time/units.js'
import { StatusFailure } from './status-failure.js'

interface Wait extends Freshness {
  failure: StatusFailure
  /** Such answers in a row. */
  count: number
}

/** Leaves a source alone for as long as its host asks (RFC 6585 §4, RFC 9110 §10.2.3). */
export class Backoff {
  private readonly waits = new LRUCache<string, Wait>({ max: 10_000 })

  constructor(private readonly clock: Clock) {}

  /** Runs `fetch`, or throws the host's last answer again while the wait lasts. */
  async run<T>(key: string, fetch: () => Promise<T>): Promise<T> {
    const last = this.waits.get(key)
    if (last && isFresh(last, this.clock.now())) throw last.failure
    try {
      const fetched = await fetch()
      this.waits.delete(key)
      return fetched
    } catch (failure) {
      if (failure instanceof StatusFailure && (failure.status === 429 || failure.retryAfter)) {
        const [now, count] = [this.clock.now(), (last?.count ?? 0) + 1]
        const own = failure.status === 429 ? Math.min(MINUTE * 2 ** (count - 1), HOUR) : 0
        const wait = Math.min(Math.max(own, askedWait(failure.retryAfter, now)), DAY)
        this.waits.set(key, { failure, count, freshFrom: now, freshUntil: now + wait })
      }
      throw failure
    }
  }
}

/** `Retry-After` is a number of seconds, or a date. */
function askedWait(header = '', now: number): number {
  return (/^\d+$/.test(header) ? Number(header) * SECOND : Date.parse(header) - now) || 0
}
