import type { Application } from '../../lib/index.js'
import type { Services } from './services.js'

/** These stand at the host's root, wherever `root_iri` is. */
export function routeDiscovery(_host: Application, _services: Services): void {}
