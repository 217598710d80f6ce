import { unescape as percentDecode } from 'node:querystring'
import { isActivityPubType } from '../../federation/remote/responses.js'
import type { AsObject } from '../../federation/vocabulary/document.js'
import { readDocument } from '../../federation/vocabulary/read-document.js'
import { fingerprint, fingerprintBytes } from '../../fingerprint.js'
import { FetchFailure } from '../../net/fetch-failure.js'
import { type FetchedResponse, type HttpClient, type RequestHeaders, webcalRedirect } from '../../net/http-client.js'
import type { SizeLimit } from '../../net/response-body.js'
import { isExternalFault, optionally, Refusal } from '../../refusal.js'
import type { Claim } from '../memory-budget.js'
import type { Document } from '../readers/detect.js'
import { isPage, looksLikeActivityStreams } from '../readers/detect.js'
import type { QuerySettings } from '../settings.js'
import type { SourceOptions } from '../source-options.js'
import { ActivityPubWalk, type Fediverse } from './activitypub-walk.js'
import type { Client } from './allow-list.js'
import { AllowList, NotAllowed, webAddresses } from './allow-list.js'
import { linkedCalendar } from './linked-calendar.js'
import { readLocalFile } from './local-file.js'
import { feedAddress } from './share-links.js'
import type { SourceSnapshot, Validators } from './snapshot.js'
import { StatusFailure } from './status-failure.js'

const ACCEPT_SOURCE = [
  'text/calendar, application/rss+xml, application/atom+xml, application/feed+json',
  'application/activity+json;q=0.9, application/xml;q=0.8, */*;q=0.1',
].join(', ')
/** These redirect a client that is no browser to an error page (nextcloud/server#54799). */
const OUTLOOK = /^outlook\.(office365|office|live)\.com$/
const BROWSER = 'Mozilla/5.0 (Linux) Chrome/139'
const MOST_WEBCAL_REDIRECTS = 2

/** Step 3b of a query: takes a snapshot of a remote source. It goes only where `events.allow` lets it. */
export class SourceFetcher {
  private readonly allowed: AllowList
  private readonly http: Client
  private readonly asBrowser: string

  constructor(
    http: Pick<HttpClient, 'request' | 'userAgent'>,
    private readonly fediverse: Fediverse,
    private readonly settings: QuerySettings,
  ) {
    this.allowed = new AllowList(settings.events.allow)
    this.http = this.allowed.guard(http)
    this.asBrowser = `${BROWSER} ${http.userAgent}`
  }

  /** Returns nothing where the source says that the snapshot with these validators is still right. */
  async fetch(
    address: URL,
    options: SourceOptions,
    { etag, lastModified, validatedUrl }: Validators & { validatedUrl?: string } = {},
    claim?: Claim,
  ): Promise<SourceSnapshot | undefined> {
    const { fediverse, settings } = this
    if (address.protocol === 'acct:') {
      const handle = percentDecode(address.pathname)
      return this.walk(address, async () => fediverse.fetch(await fediverse.locate(handle), { fresh: true }), claim)
    }
    const headers = (url: URL): RequestHeaders => {
      // A redirect may lead to another file than last time, of which these say nothing.
      const isValidated = url.href === validatedUrl
      return {
        ...this.headersFor(url, options),
        ...(isValidated && etag && { 'if-none-match': etag }),
        ...(isValidated && lastModified && { 'if-modified-since': lastModified }),
      }
    }
    const response = await this.get(feedAddress(address), headers, {
      bytes: settings.limits.feed_bytes,
      name: 'limits.feed_bytes',
      claim,
    })
    const { status, url, header } = response
    if (status === 304 && url.href === validatedUrl && (etag || lastModified)) return undefined
    // GoToSocial, and Mastodon in secure mode, answer only signed requests.
    if (status === 401 && !url.username && !/^(basic|digest)/i.test(header('www-authenticate') ?? '')) {
      const signed = await optionally(this.walk(url, () => fediverse.fetch(url.href, { fresh: true }), claim))
      if (signed) return signed
    }
    const snapshot = await this.snapshotOf(documentIn(response), header('content-type'), claim, options)
    // An actor's ETag says nothing of its outbox, nor a page's of the calendar that it links to.
    if (snapshot.format === 'activitypub' || snapshot.format === 'linked') return snapshot
    return { ...snapshot, etag: header('etag'), lastModified: header('last-modified') }
  }

  async fetchQuery(address: URL): Promise<Document & { base: URL }> {
    const limit = { bytes: this.settings.limits.document_bytes, name: 'limits.document_bytes' }
    try {
      return documentIn(await this.get(address, () => ({ accept: 'application/xml, */*;q=0.1' }), limit))
    } catch (error) {
      if (!(error instanceof Refusal)) throw error
      throw new Refusal(error.kind, `The query could not be fetched. ${error.message}`)
    }
  }

  /** The snapshot holds a file unchanged or, for an ActivityPub document, the Events that it leads to. */
  async snapshotOf(
    document: Document & { base: URL },
    type = '',
    claim?: Claim,
    options?: SourceOptions,
  ): Promise<SourceSnapshot> {
    const linked = await this.followLink(document, claim, options)
    const { bytes, charset, base } = linked ?? document
    const body = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length)
    if (!isActivityPubType(type) && !looksLikeActivityStreams(body)) {
      const hash = fingerprint(await fingerprintBytes(body), charset, new URL('.', base).href)
      const format = linked ? 'linked' : isPage(document) ? 'page' : 'file'
      return { format, body, hash, url: base.href, charset }
    }
    const most = this.settings.limits.document_bytes
    if (body.length > most) throw new Refusal('upstream', `It is larger than ${most} bytes (limits.document_bytes)`)
    return this.walk(
      base,
      () => readDocument(body, 'application/activity+json', { base: base.href, from: 'server' }),
      claim,
    )
  }

  /** The calendar that a web page links to, if it is to be read in the page's place. Its own links are not followed. */
  async followLink(
    document: Document & { base: URL },
    claim?: Claim,
    options: SourceOptions = {},
  ): Promise<(Document & { base: URL }) | undefined> {
    const link = isPage(document) ? await linkedCalendar(document) : undefined
    if (!link) return undefined
    if (link.protocol === 'file:') return readLocalFile(link, this.settings)
    const limit = { bytes: this.settings.limits.feed_bytes, name: 'limits.feed_bytes', claim }
    try {
      return documentIn(await this.get(link, (url) => this.headersFor(url, options), limit))
    } catch (error) {
      // The error keeps its class, which says when to ask again.
      if (isExternalFault(error)) error.message = `The calendar that the page links to failed. ${error.message}`
      throw error
    }
  }

  private headersFor(url: URL, options: SourceOptions): RequestHeaders {
    const userAgent = options.userAgent ?? (OUTLOOK.test(url.hostname) ? this.asBrowser : undefined)
    return { accept: ACCEPT_SOURCE, ...(userAgent && { 'user-agent': userAgent }) }
  }

  private async walk(address: URL, start: () => Promise<AsObject>, claim?: Claim): Promise<SourceSnapshot> {
    const fediverse = claim ? claiming(this.fediverse, claim) : this.fediverse
    try {
      const body = Buffer.from(JSON.stringify(await new ActivityPubWalk(fediverse, this.settings).list(await start())))
      return { format: 'activitypub', body, hash: await fingerprintBytes(body), url: address.href }
    } catch (error) {
      if (!isExternalFault(error) || error instanceof NotAllowed) throw error
      // Federation's errors include the address that was fetched, which may be a secret.
      throw new Refusal('upstream', error.message.replace(/(?:https?:\/\/|[^\s@]+@)\S*[^\s:,]/g, 'it'))
    }
  }

  private async get(
    address: URL,
    headers: (url: URL) => RequestHeaders,
    limit: SizeLimit,
    redirects = 0,
  ): Promise<FetchedResponse> {
    const [first, fallback] = webAddresses(address).filter((url) => this.allowed.allows(url))
    if (!first) throw new NotAllowed()
    const get = (url: URL): Promise<FetchedResponse> => this.http.request({ url, headers, limit })
    const response = await get(first).catch((error: unknown) =>
      fallback && hasNoTls(error) ? get(fallback) : Promise.reject(error),
    )
    const next = webcalRedirect(response)
    if (!next) return response
    if (redirects >= MOST_WEBCAL_REDIRECTS) throw new FetchFailure('redirects', 'Too many redirects to webcal:')
    return this.get(next, headers, limit, redirects + 1)
  }
}

/** The content of a successful response. */
function documentIn({ status, url, header, body }: FetchedResponse): Document & { base: URL } {
  if (status < 200 || status >= 300) throw new StatusFailure(status, header('retry-after'))
  const charset = /;\s*charset\s*=\s*["']?([\w.:-]+)/i.exec(header('content-type') ?? '')?.[1]
  return { bytes: body, charset, base: url }
}

/** A host with a bad certificate does speak TLS, and is not asked again in the clear. */
function hasNoTls(error: unknown): boolean {
  return error instanceof FetchFailure && /ECONNREFUSED|ECONNRESET|EPROTO|ERR_SSL_/.test(error.code ?? '')
}

/** Counts each fetched document against the memory budget, since a walk keeps them all until it ends. */
function claiming(fediverse: Fediverse, claim: Claim): Fediverse {
  let bytes = 0
  return {
    locate: (...asked) => fediverse.locate(...asked),
    async fetch(...asked) {
      const document = await fediverse.fetch(...asked)
      bytes += JSON.stringify(document).length
      claim(bytes)
      return document
    },
  }
}
