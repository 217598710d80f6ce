import type { Cors, Providers } from '../../lib/index.js'
import { ServerResource } from '../server-resource.js'
import type { FederationContext } from './context.js'
import { cursorOf } from './paging.js'
import { providesDocument } from './representations.js'

/** The public activities of all local actors. It is the same for every reader. */
export class PublicTimeline extends ServerResource<Record<never, never>, FederationContext> {
  override cors(): Cors {
    return { origins: '*' }
  }

  override contentTypesProvided(): Providers {
    const { collections, iris } = this.context
    return providesDocument(() => collections.document({ iri: iris.public }, cursorOf(this.request), 'documents'))
  }

  override cacheControl(): string {
    return 'no-cache'
  }
}
