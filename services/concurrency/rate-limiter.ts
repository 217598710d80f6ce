import { LRUCache } from 'lru-cache'
import type { Clock } from '../time/clock.js'
import { isRecent } from '../time/clock.js'

const MINUTE = 60_000

/** Counts how often something was done for each key within a minute, in bounded memory. */
export class Allowance {
  private readonly spent = new LRUCache<string, { count: number; since: number }>({ max: 5000 })

  constructor(
    private readonly perMinute: number,
    private readonly clock: Clock,
  ) {}

  has(key: string): boolean {
    return this.current(key).count < this.perMinute
  }

  spend(key: string): void {
    const { count, since } = this.current(key)
    this.spent.set(key, { count: count + 1, since })
  }

  private current(key: string): { count: number; since: number } {
    const now = this.clock.now()
    const spent = this.spent.get(key)
    return spent && isRecent(spent.since, MINUTE, now) ? spent : { count: 0, since: now }
  }
}
