import ipaddr from 'ipaddr.js'
import { type ApplicationOptions, HttpError, type ResourceRequest } from '../../lib/index.js'
import { RateLimiter } from '../../services/concurrency/rate-limiter.js'
import type { Config } from '../../services/config/config.js'
import type { Clock } from '../../services/time/clock.js'

const MOST_CLIENTS = 50_000

/** The configuration's `rate_limit`, for each client. */
export class RateLimit {
  private readonly limiter: RateLimiter | undefined

  constructor(
    private readonly config: Pick<Config, 'rate_limit'>,
    clock: Clock,
  ) {
    this.limiter = config.rate_limit === false ? undefined : new RateLimiter(config.rate_limit, clock, MOST_CLIENTS)
  }

  /** Counts a request against its client, and throws 429 if that is one too many. */
  count(request: ResourceRequest): void {
    if (!this.limiter) return
    const client = networkOf(request.remoteAddress)
    const seconds = this.limiter.wait(client)
    this.limiter.count(client)
    if (seconds === 0) return
    const excess = `More than ${this.config.rate_limit} queries and failed logins in a minute (rate_limit)`
    throw new HttpError(429, `${excess}: wait ${seconds} s, or send a valid token`, {
      headers: { 'retry-after': String(seconds) },
    })
  }
}

/**
 * `trusted_proxies`, as the engine takes it. They name only the client: the nginx recipe passes on a client's own
 * X-Forwarded-Host. The configuration allows short forms such as `127.1`, which are written out here.
 */
export function trustedProxiesOf({ trusted_proxies }: Config): ApplicationOptions['trustedProxies'] {
  const addresses = trusted_proxies.map((range) =>
    range.includes('/') ? ipaddr.parseCIDR(range).join('/') : ipaddr.parse(range).toString(),
  )
  return { addresses, url: false }
}

/** One IPv6 subscriber has a whole /64. */
function networkOf(address = ''): string {
  return ipaddr.isValid(address) ? ipaddr.process(address).toByteArray().slice(0, 8).join('.') : ''
}
