import { HttpError, type ResourceRequest } from '../../lib/index.js'
import { RateLimiter } from '../../services/concurrency/rate-limiter.js'
import type { Config } from '../../services/config/config.js'
import type { Clock } from '../../services/time/clock.js'
import { type Address, Proxies } from './proxies.js'

const MOST_CLIENTS = 50_000

/** The configuration's `rate_limit`, for each client. */
export class RateLimit {
  private readonly limiter: RateLimiter | undefined
  private readonly proxies: Proxies

  constructor(
    private readonly config: Pick<Config, 'rate_limit' | 'trusted_proxies'>,
    clock: Clock,
  ) {
    this.limiter = config.rate_limit === false ? undefined : new RateLimiter(config.rate_limit, clock, MOST_CLIENTS)
    this.proxies = new Proxies(config.trusted_proxies)
  }

  /** Counts a request against its client, and throws 429 if that is one too many. */
  count(request: ResourceRequest): void {
    if (!this.limiter) return
    const client = networkOf(this.proxies.clientOf(request))
    const seconds = this.limiter.wait(client)
    this.limiter.count(client)
    if (seconds === 0) return
    const excess = `More than ${this.config.rate_limit} queries and failed logins in a minute (rate_limit)`
    throw new HttpError(429, `${excess}: wait ${seconds} s, or send a valid token`, {
      headers: { 'retry-after': String(seconds) },
    })
  }
}

/** One IPv6 subscriber has a whole /64. */
function networkOf(address: Address | undefined): string {
  return address?.toByteArray().slice(0, 8).join('.') ?? ''
}
