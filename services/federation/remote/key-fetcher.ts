import { LRUCache } from 'lru-cache'
import { RateLimiter } from '../../concurrency/rate-limiter.js'
import { isExternalFault, Refusal } from '../../refusal.js'
import type { Clock } from '../../time/clock.js'
import { hostOf } from '../vocabulary/document.js'
import { type Peers, withoutFragment } from './peers.js'

const FETCHES_PER_DOCUMENT = 5
const FAILURES_PER_HOST = 120
const AT_ONCE = 256
const AT_ONCE_PER_HOST = 64

/** Anyone can name any keyId. This bounds what that makes us fetch: each minute, and at a time. */
export class KeyFetcher {
  private readonly running = new Map<string, { host: string; outcome: Promise<Refusal | undefined> }>()
  private readonly lastFailures = new LRUCache<string, Refusal>({ max: 1000 })
  private readonly fetches: RateLimiter
  private readonly failures: RateLimiter

  constructor(
    private readonly peers: Peers,
    clock: Clock,
  ) {
    this.fetches = new RateLimiter(FETCHES_PER_DOCUMENT, clock)
    this.failures = new RateLimiter(FAILURES_PER_HOST, clock)
  }

  /** Brings the stored key up to date, or gives the reason why it could not. */
  async refresh(keyId: string): Promise<Refusal | undefined> {
    const running = this.running.get(keyId)
    if (running) return running.outcome
    const [document, host] = [withoutFragment(keyId), hostOf(keyId)]
    if (this.fetches.wait(document) > 0) return this.lastFailures.get(keyId)
    const atHost = [...this.running.values()].filter((other) => other.host === host).length
    if (this.failures.wait(host) > 0 || this.running.size >= AT_ONCE || atHost >= AT_ONCE_PER_HOST) {
      return new Refusal('unavailable', `Too many keys of ${host} were asked for: try again in a minute`)
    }
    this.fetches.count(document)
    const outcome = this.fetch(keyId, host).finally(() => this.running.delete(keyId))
    this.running.set(keyId, { host, outcome })
    return outcome
  }

  private async fetch(keyId: string, host: string): Promise<Refusal | undefined> {
    try {
      await this.peers.refreshKey(keyId)
      this.lastFailures.delete(keyId)
      return undefined
    } catch (error) {
      if (!isExternalFault(error)) throw error
      this.failures.count(host)
      this.lastFailures.set(keyId, error)
      return error
    }
  }
}
