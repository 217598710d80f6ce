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
    return cachePolicy(this.request.query, this.context.asset.version)
  }
}

/** The logo that `turnout instance edit --icon` has set. */
export class SiteLogo extends ServerResource {
  private logo: { bytes: Buffer; hash: string } | undefined

  override async resourceExists(): Promise<boolean> {
    this.logo = await this.context.instance.icon()
    return this.logo !== undefined
  }

  override contentTypesProvided(): Providers {
    return { 'image/webp': () => this.logo?.bytes }
  }

  override generateEtag(): string | undefined {
    return this.logo?.hash
  }

  override cacheControl(): string {
    return cachePolicy(this.request.query, this.logo?.hash)
  }
}

function cachePolicy(query: URLSearchParams, version: string | undefined): string {
  return version && query.has(version) ? 'max-age=31536000, immutable' : 'no-cache'
}

/** The catch-all route. It mends a slash too many or too few, and gives any other path the site's own 404 page. */
export class NotFound extends ServerResource {
  override serviceAvailable(): boolean {
    if (this.movedPermanently()) return true
    throw new HttpError(404, `There is nothing at ${this.request.path}`)
  }

  override resourceExists(): boolean {
    return false
  }

  override movedPermanently(): string | undefined {
    const { method, path, target } = this.request
    const { origin, pathname: root } = new URL(this.context.config.root_iri)
    const bare = path.replace(/(?<!\/)\/+$/, '')
    const meant = `${bare}/` === root ? root : bare
    if (meant === path || (method !== 'GET' && method !== 'HEAD')) return undefined
    // With the origin, so that a path such as //other.example/ cannot lead to another host.
    return origin + meant + target.replace(/^[^?]*/, '')
  }
}
