import { HttpError, type Providers } from '../../lib/index.js'
import type { ServerContext } from '../shared/context.js'
import { ServerResource } from '../shared/server-resource.js'
import type { Asset } from './page-renderer.js'

/** The style sheet or the icon. Pages put its version in the query string, so it can be cached forever. */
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

/** The catch-all route, so that a browser gets the site's own 404 page for any unknown path. */
export class NotFound extends ServerResource {
  override serviceAvailable(): never {
    throw new HttpError(404, `There is nothing at ${this.request.path}`)
  }
}
