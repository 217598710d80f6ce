import { Application, type ApplicationOptions } from '../lib/index.js'
import { Health } from '../resources/operations/health.js'
import { StoreHealth } from '../services/store/health.js'
import { routeDiscovery } from './wiring/discovery.js'
import { routeEvents } from './wiring/events.js'
import { routeFederation } from './wiring/federation.js'
import { routeMedia } from './wiring/media.js'
import { routePages, wireSite } from './wiring/pages.js'
import type { Services } from './wiring/services.js'

export type Observers = Pick<ApplicationOptions, 'onError' | 'onResponse'>

/** The server's routes, and `extra` beside them, under the path of `root_iri`. */
export function createApplication(services: Services, observers: Observers, extra?: Application): Application {
  const { config, store, clock } = services
  const root = new Application().route('/health', Health, new StoreHealth(store, clock))
  const site = wireSite(services)
  routeFederation(root, services, site)
  routeMedia(root, services, site)
  routeEvents(root, services, site)
  if (extra) root.mount('/', extra)
  routePages(root, site)

  const host = new Application({ lock: store.sharedLock, ...observers })
  routeDiscovery(host, services, site)
  return host.mount(new URL(config.root_iri).pathname, root)
}
