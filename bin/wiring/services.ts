import type { Config } from '../../services/config/config.js'
import { Instance } from '../../services/instance.js'
import { createLogger } from '../../services/logging/logger.js'
import { anyAddress, isPublicAddress } from '../../services/net/addresses.js'
import { HttpClient } from '../../services/net/http-client.js'
import type { Core, Services } from '../../services/services.js'
import type { OpenOptions } from '../../services/store/open-store.js'
import { openStore } from '../../services/store/open-store.js'
import type { Clock } from '../../services/time/clock.js'
import { systemClock } from '../../services/time/clock.js'
import { VERSION } from '../version.js'
import { wireAccounts } from './accounts.js'
import { wireEvents } from './events.js'
import { wireFederation } from './federation.js'
import { wireMedia } from './media.js'
import { wireSites } from './sites.js'

export async function openServices(config: Config, clock = systemClock, options?: OpenOptions): Promise<Services> {
  const core = await openCore(config, clock, options)
  const federation = wireFederation(core)
  const media = wireMedia(core)
  const events = wireEvents(core, federation)
  const sites = wireSites(core, federation)
  return {
    ...core,
    federation,
    media,
    events,
    sites,
    ...wireAccounts(core, federation, media, events, sites),
    workers: [...federation.workers, ...media.workers, ...events.workers],
    async close() {
      await core.http.close()
      await core.store.close()
    },
  }
}

async function openCore(config: Config, clock: Clock, options?: OpenOptions): Promise<Core> {
  const store = await openStore(config, options)
  const http = new HttpClient({
    allows: config.allow_private_addresses ? anyAddress : isPublicAddress,
    seconds: config.limits.fetch_seconds,
    userAgent: `Turnout/${VERSION} (+${config.root_iri})`,
  })
  const logger = createLogger(config.log_level, config)
  return { config, store, http, clock, logger, instance: new Instance(store, config) }
}
