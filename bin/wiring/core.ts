import type { Config } from '../../services/config/config.js'
import { createLogger, type Logger } from '../../services/logging/logger.js'
import { anyAddress, isPublicAddress } from '../../services/net/addresses.js'
import { HttpClient } from '../../services/net/http-client.js'
import { type OpenOptions, openStore } from '../../services/store/open-store.js'
import type { Store } from '../../services/store/store.js'
import { type Clock, systemClock } from '../../services/time/clock.js'
import { VERSION } from '../version.js'

/** What every area's services are built from. */
export interface Core {
  config: Config
  store: Store
  http: HttpClient
  clock: Clock
  logger: Logger
}

/** Work that a server does in the background. Commands start none. */
export interface Worker {
  start(): void
  stop(): Promise<void>
}

export async function openCore(config: Config, clock: Clock = systemClock, options?: OpenOptions): Promise<Core> {
  const store = await openStore(config, options)
  const http = new HttpClient({
    allows: config.allow_private_addresses ? anyAddress : isPublicAddress,
    seconds: config.limits.fetch_seconds,
    userAgent: `Turnout/${VERSION} (+${config.root_iri})`,
  })
  const logger = createLogger(config.log_level, config)
  return { config, store, http, clock, logger }
}
