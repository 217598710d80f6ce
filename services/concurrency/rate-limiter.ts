import { LRUCache } from 'lru-cache'
import type { Clock } from '../time/clock.js'
import { isRecent } from '../time/clock.js'
import { MINUTE, SECOND } from '../time/units.js'

/** Counts uses of each key. A key's minute starts with its first use. Past `mostKeys`, the least recent is forgotten. */
export class RateLimiter {
  private readonly minutes: LRUCache<string, { count: number; since: number }>

  constructor(
    private readonly perMinute: number,
    private readonly clock: Clock,
    mostKeys = 5000,
  ) {
    // With `max`, the cache would allocate all its entries at once.
    this.minutes = new LRUCache({ maxSize: mostKeys, sizeCalculation: () => 1 })
  }

  /** The seconds until the key may be used again, or 0. */
  wait(key: string): number {
    const { count, since } = this.current(key)
    return count < this.perMinute ? 0 : Math.ceil((since + MINUTE - this.clock.now()) / SECOND)
  }

  count(key: string): void {
    const { count, since } = this.current(key)
    this.minutes.set(key, { count: count + 1, since })
  }

  private current(key: string): { count: number; since: number } {
    const now = this.clock.now()
    const minute = this.minutes.get(key)
    return minute && isRecent(minute.since, MINUTE, now) ? minute : { count: 0, since: now }
  }
}
