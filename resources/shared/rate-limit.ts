import { LRUCache } from 'lru-cache'
import { HttpError, type ResourceRequest } from '../../lib/index.js'
import type { Config } from '../../services/config/config.js'
import type { Clock } from '../../services/time/clock.js'
import { isRecent } from '../../services/time/clock.js'
import { type Address, Proxies } from './proxies.js'

const MINUTE = 60_000
/** Beyond so many, the client that was seen longest ago is forgotten. */
const MOST_CLIENTS = 50_000

/** Counts what strangers may do only so often. A client's minute starts with its first request. */
export class RateLimit {
  private readonly minutes = new LRUCache<string, { end: number; requests: number }>({ maxSize: MOST_CLIENTS })
  private readonly proxies: Proxies

  constructor(
    private readonly config: Pick<Config, 'rate_limit' | 'trusted_proxies'>,
    private readonly clock: Clock,
  ) {
    this.proxies = new Proxies(config.trusted_proxies)
  }

  /** Counts a request against its client, and throws 429 if that is one too many. */
  count(request: ResourceRequest): void {
    const most = this.config.rate_limit
    if (most === false) return
    const client = networkOf(this.proxies.clientOf(request))
    const now = this.clock.now()
    const running = this.minutes.get(client)
    const minute = running && isRecent(running.end - MINUTE, MINUTE, now) ? running : { end: now + MINUTE, requests: 0 }
    this.minutes.set(client, minute, { size: 1 })
    if (++minute.requests <= most) return
    const seconds = Math.ceil((minute.end - now) / 1000)
    const excess = `More than ${most} queries and failed logins in a minute (rate_limit)`
    throw new HttpError(429, `${excess}: wait ${seconds} s, or send a valid token`, {
      headers: { 'retry-after': String(seconds) },
    })
  }
}

/** One IPv6 subscriber has a whole /64. */
function networkOf(address: Address | undefined): string {
  return address?.toByteArray().slice(0, 8).join('.') ?? ''
}
