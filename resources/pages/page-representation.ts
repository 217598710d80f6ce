import type { Providers, Resource } from '../../lib/index.js'
import { fingerprint } from '../../services/fingerprint.js'
import { HTML_TYPE, type Page, type PageRenderer } from './page-renderer.js'

/** A resource's page, for one request. It is rendered at most once, and its ETag is a hash of its bytes. */
export class PageRepresentation {
  private html: Promise<string> | undefined

  constructor(
    private readonly resource: Pick<Resource, 'request' | 'mediaType' | 'headers'>,
    private readonly site: PageRenderer,
    private readonly page: () => Promise<Page>,
  ) {}

  providers(): Providers {
    return { [HTML_TYPE]: () => this.write() }
  }

  /** The ETag, only when the page is being read: a write's preconditions apply to the document. */
  etag(): Promise<string> | undefined {
    const { request, mediaType } = this.resource
    return request.isSafe && mediaType === HTML_TYPE ? this.write().then(fingerprint) : undefined
  }

  private write(): Promise<string> {
    this.site.setSecurityHeaders(this.resource.headers)
    this.html ??= this.page().then((page) => this.site.render(page))
    return this.html
  }
}
