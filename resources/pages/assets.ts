import { HttpError, type Providers } from '../../lib/index.js'
import type { ServerContext } from '../shared/context.js'
import { ServerResource } from '../shared/server-resource.js'
import type { Asset } from './page-renderer.js'

/** The style sheet or the icon. Pages ask for it with its version as the query, so it can be kept for good. */
export class SiteAsset extends ServerResource<Record<never, never>, ServerContext & { asset: Asset }> {
  override contentTypesProvided(): Providers {
    const { type, text } = this.context.asset
    this.headers.set('content-security-policy', 'sandbox')
    return { [type]: () => text }
  }

  override generateEtag(): string {
    return this.context.asset.version
  }

  override cacheControl(): string {
    return this.request.query.has(this.context.asset.version) ? 'max-age=31536000, immutable' : 'no-cache'
  }
}

/** Stands at every path that nothing else serves, so that a browser gets the site's own error page there too. */
export class Nowhere extends ServerResource {
  override serviceAvailable(): never {
    throw new HttpError(404, `There is nothing at ${this.request.path}`)
  }
}
