import type { Application } from '../../lib/index.js'
import { HostMeta } from '../../resources/discovery/host-meta.js'
import { NodeInfo, NodeInfoLinks } from '../../resources/discovery/nodeinfo.js'
import { WebFinger } from '../../resources/discovery/webfinger.js'
import type { Discovery } from '../../resources/discovery/well-known.js'
import type { Site } from '../../resources/pages/page-renderer.js'
import { Directory } from '../../services/federation/actors/directory.js'
import { VERSION } from '../version.js'
import type { Services } from './services.js'

/** These stand at the host's root, wherever `root_iri` is. */
export function routeDiscovery(host: Application, { federation: { actors, iris } }: Services, site: Site): void {
  const discovery: Discovery = {
    directory: new Directory(actors, iris),
    actors,
    site,
    wellKnown: new URL('/.well-known/', iris.root).href,
    version: VERSION,
  }
  host
    .route('/.well-known/webfinger', WebFinger, discovery)
    .route('/.well-known/host-meta', HostMeta, discovery)
    .route('/.well-known/nodeinfo', NodeInfoLinks, discovery)
    .route('/.well-known/nodeinfo/:version', NodeInfo, discovery)
}
