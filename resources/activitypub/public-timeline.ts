import type { Cors, Providers } from '../../lib/index.js'
import { forPeers } from '../../services/federation/documents/peer-form.js'
import { PageRepresentation } from '../pages/page-representation.js'
import { timelinePage } from '../pages/social/server-pages.js'
import { ServerResource } from '../shared/server-resource.js'
import { cursorOf } from './paging.js'
import { providesDocument } from './representations.js'

/** The public activities of all local actors. It is the same for every reader. */
export class PublicTimeline extends ServerResource {
  private readonly html = new PageRepresentation(this, (context) => timelinePage(context, cursorOf(this.request)))

  override cors(): Cors {
    return { origins: '*' }
  }

  override contentTypesProvided(): Providers {
    const { collections, iris } = this.context
    return {
      ...providesDocument(async () =>
        forPeers(await collections.document({ iri: iris.public }, cursorOf(this.request), 'documents')),
      ),
      ...this.html.providers(),
    }
  }

  override generateEtag(): Promise<string> | undefined {
    return this.html.etag()
  }

  override cacheControl(): string {
    return 'no-cache'
  }
}
