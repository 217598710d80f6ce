import type { Config } from '../../services/config/config.js'
import { Standalone } from '../../services/events/standalone.js'
import { anyAddress, isPublicAddress } from '../../services/net/addresses.js'
import { HttpClient } from '../../services/net/http-client.js'
import { systemClock } from '../../services/time/clock.js'
import { VERSION } from '../version.js'

/** What `turnout query` runs on. A query in a local file is the user's own, so it may reach private addresses. */
export function openStandalone(config: Config, query: URL): { standalone: Standalone; close(): Promise<void> } {
  const reachesPrivate = config.allow_private_addresses || query.protocol === 'file:'
  const http = new HttpClient({
    allows: reachesPrivate ? anyAddress : isPublicAddress,
    seconds: config.limits.fetch_seconds,
    userAgent: `Turnout/${VERSION}`,
  })
  const standalone = new Standalone(http, systemClock, { ...config, allow_private_addresses: reachesPrivate })
  return { standalone, close: () => http.close() }
}
