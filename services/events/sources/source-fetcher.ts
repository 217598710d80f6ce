import { unescape as percentDecode } from 'node:querystring'
import { isActivityPubType } from '../../federation/remote/responses.js'
import { ACTIVITY_STREAMS, type AsObject } from '../../federation/vocabulary/document.js'
import { readDocument } from '../../federation/vocabulary/read-document.js'
import { fingerprint, fingerprintBytes } from '../../fingerprint.js'
import { Refusal } from '../../refusal.js'
import type { Document } from '../document.js'
import type { Claim } from '../memory-budget.js'
import type { QuerySettings } from '../settings.js'
import { ActivityPubWalk, type Fediverse } from './activitypub-walk.js'
import { NotAllowed } from './allow-list.js'
import { charsetOf, type Downloader, requireSuccess, type Validators } from './downloader.js'
import type { Copy } from './snapshot.js'
import { ignoreFailure, isSourceFault } from './source-loader.js'

/** Makes a copy of what is at a source's address: a file as it is, and of ActivityPub the Events. */
export class Copier {
  constructor(
    private readonly downloader: Downloader,
    private readonly fediverse: Fediverse,
    private readonly settings: QuerySettings,
  ) {}

  /** Gives nothing where the source says that the copy with these validators is still right. */
  async fetch(address: URL, known: Validators = {}, claim?: Claim): Promise<Copy | undefined> {
    const { fediverse } = this
    if (address.protocol === 'acct:') {
      const handle = percentDecode(address.pathname)
      return this.gather(address, async () => fediverse.fetch(await fediverse.locate(handle), { fresh: true }), claim)
    }
    const response = await this.downloader.source(address, known, claim)
    const { status, url, header, body: bytes } = response
    if (status === 304 && (known.etag || known.lastModified)) return undefined
    // GoToSocial, and Mastodon in secure mode, answer only signed requests.
    if (status === 401 && !url.username && !/^(basic|digest)/i.test(header('www-authenticate') ?? '')) {
      const copy = await this.gather(url, () => fediverse.fetch(url.href, { fresh: true }), claim).catch(ignoreFailure)
      if (copy) return copy
    }
    requireSuccess(response)
    const copy = await this.copy({ bytes, charset: charsetOf(response), base: url }, header('content-type'), claim)
    // An actor's tag says nothing of its outbox.
    return copy.format === 'file' ? { ...copy, etag: header('etag'), lastModified: header('last-modified') } : copy
  }

  async copy({ bytes, charset, base }: Document & { base: URL }, type = '', claim?: Claim): Promise<Copy> {
    const body = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length)
    if (!isActivityPubType(type) && !looksLikeActivityStreams(body)) {
      const hash = fingerprint(await fingerprintBytes(body), charset, new URL('.', base).href)
      return { format: 'file', body, hash, url: base.href, charset }
    }
    const most = this.settings.limits.document_bytes
    if (body.length > most) throw new Refusal('upstream', `It is larger than ${most} bytes (limits.document_bytes)`)
    const start = (): Promise<AsObject> =>
      readDocument(body, 'application/activity+json', { base: base.href, from: 'server' })
    return this.gather(base, start, claim)
  }

  private async gather(address: URL, start: () => Promise<AsObject>, claim?: Claim): Promise<Copy> {
    const fediverse = claim ? claiming(this.fediverse, claim) : this.fediverse
    try {
      const body = Buffer.from(JSON.stringify(await new ActivityPubWalk(fediverse, this.settings).list(await start())))
      return { format: 'activitypub', body, hash: await fingerprintBytes(body), url: address.href }
    } catch (error) {
      if (!isSourceFault(error) || error instanceof NotAllowed) throw error
      // Federation's messages name what they fetched.
      throw new Refusal('upstream', error.message.replace(/(?:https?:\/\/|[^\s@]+@)\S*[^\s:,]/g, 'it'))
    }
  }
}

/** A walk keeps what it fetches until it ends. */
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

function looksLikeActivityStreams(body: Buffer): boolean {
  const start = body.toString('utf8', 0, 4096).trimStart()
  return (
    start.startsWith('{') && start.includes('"@context"') && start.replaceAll('\\/', '/').includes(ACTIVITY_STREAMS)
  )
}
