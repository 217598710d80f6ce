import type { Providers } from '../../lib/index.js'
import { fingerprint } from '../../services/fingerprint.js'
import type { ServerResource } from '../shared/server-resource.js'
import type { PageContext } from './page-context.js'
import { HTML_TYPE, type Page } from './page-renderer.js'

/** A resource's page, for one request. It is rendered at most once, and its ETag is a hash of its bytes. */
export class PageRepresentation {
  private html: Promise<string> | undefined

  constructor(
    private readonly resource: Pick<ServerResource, 'request' | 'mediaType' | 'headers' | 'pageContext'>,
    private readonly page: (context: PageContext) => Promise<Page>,
  ) {}

  providers(): Providers {
    return { [HTML_TYPE]: () => this.written() }
  }

  /** The ETag, only when the page is being read: a write's preconditions apply to the document. */
  etag(): Promise<string> | undefined {
    const { request, mediaType } = this.resource
    return request.isSafe && mediaType === HTML_TYPE ? this.written().then(fingerprint) : undefined
  }

  private written(): Promise<string> {
    this.html ??= this.write()
    return this.html
  }

  private async write(): Promise<string> {
    const context = await this.resource.pageContext()
    context.site.setSecurityHeaders(this.resource.headers)
    return context.site.render(await this.page(context), context)
  }
}
