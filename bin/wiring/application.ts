import { Application } from '../../lib/index.js'
import { routeDiscovery } from './discovery.js'
import { routeEvents } from './events.js'
import { routeFederation } from './federation.js'
import { routeMedia } from './media.js'
import { routePages, wireSite } from './pages.js'
import type { Services } from './services.js'

/** The server's routes, and `extra` beside them, under the path of `root_iri`. */
export function createApplication(services: Services, extra?: Application): Application {
  const { config, logger, store } = services
  const root = new Application()
  const site = wireSite(services)
  routeFederation(root, services, site)
  routeMedia(root, services, site)
  routeEvents(root, services, site)
  if (extra) root.mount('/', extra)
  routePages(root, site)

  const host = new Application({
    lock: store.sharedLock,
    // The query is left out, since it may hold a source's secret address.
    onError: (error, { method, path }) => logger.error({ err: error, method, path }, 'A request failed'),
  })
  routeDiscovery(host, services)
  return host.mount(new URL(config.root_iri).pathname, root)
}
