import type { Cors } from '../../lib/index.js'
import { ServerResource } from '../shared/server-resource.js'

/** A public resource under `/.well-known/`, which any origin may read (RFC 7033 section 5). */
export abstract class WellKnown<Params = Record<never, never>> extends ServerResource<Params> {
  /** It is at the host's root, even where `root_iri` has a path. */
  protected readonly folder = new URL('/.well-known/', this.context.config.root_iri).href

  override cors(): Cors {
    return { origins: '*' }
  }

  override cacheControl(): string {
    return 'public, max-age=300'
  }

  /** RFC 7033 section 4.2: a type that we lack is ignored. Many peers send their ActivityPub Accept here too. */
  override async chooseMediaType(negotiated: string | undefined): Promise<string | undefined> {
    return negotiated ?? Object.keys((await this.contentTypesProvided()) ?? {})[0]
  }
}
