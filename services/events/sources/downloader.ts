import { STATUS_CODES } from 'node:http'
import { FetchFailure } from '../../net/fetch-failure.js'
import type { FetchedResponse, Fields } from '../../net/http-client.js'
import type { SizeLimit } from '../../net/response-body.js'
import { Refusal } from '../../refusal.js'
import type { Document } from '../document.js'
import type { Claim } from '../memory-budget.js'
import type { QuerySettings } from '../settings.js'
import { AllowList, type Client, NotAllowed, webAddresses } from './allow-list.js'

const ACCEPT_SOURCE = [
  'text/calendar, application/rss+xml, application/atom+xml, application/feed+json',
  'application/activity+json;q=0.9, application/xml;q=0.8, */*;q=0.1',
].join(', ')

export interface Validators {
  etag?: string
  lastModified?: string
}

/** Fetches sources and queries, from where `events.allow` lets it, on every redirect too. */
export class Downloader {
  /** It refuses what `events.allow` does not list. */
  readonly http: Client
  private readonly allowed: AllowList

  constructor(
    http: Client,
    private readonly settings: QuerySettings,
  ) {
    this.allowed = new AllowList(settings.events.allow)
    this.http = this.allowed.guard(http)
  }

  /** Gives the answer, whatever its status. */
  source(address: URL, { etag, lastModified }: Validators, claim?: Claim): Promise<FetchedResponse> {
    const fields = {
      accept: ACCEPT_SOURCE,
      ...(etag && { 'if-none-match': etag }),
      ...(lastModified && { 'if-modified-since': lastModified }),
    }
    return this.get(address, fields, { bytes: this.settings.limits.feed_bytes, name: 'limits.feed_bytes', claim })
  }

  async query(address: URL): Promise<Document> {
    try {
      const response = requireSuccess(
        await this.get(address, { accept: 'application/xml, */*;q=0.1' }, this.documentLimit),
      )
      return { bytes: response.body, charset: charsetOf(response), base: response.url }
    } catch (error) {
      throw error instanceof Refusal
        ? new Refusal(error.kind, `The query could not be fetched. ${error.message}`)
        : error
    }
  }

  activityStreams(url: string): Promise<FetchedResponse> {
    return this.http.request({
      url,
      headers: () => ({ accept: 'application/activity+json' }),
      limit: this.documentLimit,
    })
  }

  private get documentLimit(): SizeLimit {
    return { bytes: this.settings.limits.document_bytes, name: 'limits.document_bytes' }
  }

  private async get(address: URL, fields: Fields, limit: SizeLimit): Promise<FetchedResponse> {
    const [first, fallback] = webAddresses(address).filter((url) => this.allowed.allows(url))
    if (!first) throw new NotAllowed()
    const headers = (): Fields => fields
    try {
      return await this.http.request({ url: first, headers, limit })
    } catch (error) {
      if (fallback && hasNoTls(error)) return this.http.request({ url: fallback, headers, limit })
      throw error
    }
  }
}

/** A host with a bad certificate does speak TLS, and is not asked again in the clear. */
function hasNoTls(error: unknown): boolean {
  return error instanceof FetchFailure && /ECONNREFUSED|ECONNRESET|EPROTO|ERR_SSL_/.test(error.message)
}

export function requireSuccess(response: FetchedResponse): FetchedResponse {
  const { status } = response
  if (status >= 200 && status < 300) return response
  throw new Refusal('upstream', `Its server answered ${status} ${STATUS_CODES[status] ?? ''}`.trim())
}

export function charsetOf(response: FetchedResponse): string | undefined {
  return /;\s*charset\s*=\s*["']?([\w.:-]+)/i.exec(response.header('content-type') ?? '')?.[1]
}
