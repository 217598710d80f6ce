import { contentType, lookup } from 'mime-types'
import { type HttpError, type Providers, seeOther } from '../../lib/index.js'
import type { SiteFile } from '../../services/sites/publishing/site-files.js'
import { ACTIVITY_JSON } from '../activitypub/representations.js'
import { ActorResource } from '../shared/actor-resource.js'

/** Without `allow-same-origin`, a site's scripts have an origin of their own, and can act as nobody on this server. */
const SANDBOX = 'sandbox allow-scripts allow-forms allow-popups allow-downloads'
const LD_JSON = 'application/ld+json; profile="https://www.w3.org/ns/activitystreams"'

/** A file of an actor's published site. */
export class SitePage extends ActorResource<{ name: string; path?: string }> {
  private file: SiteFile | undefined

  private get path(): string {
    return (this.params.path ?? '').normalize('NFC').replace(/(?<=^|\/)$/, 'index.html')
  }

  private get type(): string {
    return contentType(lookup(this.path) || 'application/octet-stream') || 'application/octet-stream'
  }

  override async resourceExists(): Promise<boolean> {
    if ((await super.resourceExists()) && this.params.path !== undefined) this.file = await this.find(this.path)
    return this.file !== undefined
  }

  /** A folder's address ends in a slash, or its page's relative links would lead elsewhere. */
  override async movedTemporarily(): Promise<string | undefined> {
    const { path } = this.params
    const index = await this.find(path === undefined ? 'index.html' : `${this.path}/index.html`)
    // A relative address also holds behind a proxy that gives the site a domain of its own.
    const { pathname, search } = this.request.url
    return index && `./${pathname.slice(pathname.lastIndexOf('/') + 1)}/${search}`
  }

  override contentTypesProvided(): Providers {
    const { file } = this
    const article = file?.article
    const toArticle = article === undefined ? undefined : () => seeOther(article)
    return { [this.type]: () => file?.content, ...(toArticle && { [ACTIVITY_JSON]: toArticle, [LD_JSON]: toArticle }) }
  }

  override chooseMediaType(negotiated: string | undefined): string {
    return negotiated ?? this.type
  }

  /** The server does not translate a site's pages. */
  override languagesProvided(): undefined {
    return undefined
  }

  override generateEtag(): string | undefined {
    return this.file?.hash
  }

  override cacheControl(): string {
    return 'no-cache'
  }

  override async errorTypesProvided(error: HttpError): Promise<Providers> {
    const usual = await super.errorTypesProvided(error)
    const own = error.status === 404 ? await this.find('404.html') : undefined
    return own ? { 'text/html; charset=utf-8': () => own.content } : usual
  }

  override finishRequest(): void {
    this.headers.append('content-security-policy', SANDBOX)
    this.headers.set('x-content-type-options', 'nosniff')
  }

  private async find(path: string): Promise<SiteFile | undefined> {
    return this.named && this.context.sites.files.find(this.named, 'built', path)
  }
}
