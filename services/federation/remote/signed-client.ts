import { LRUCache } from 'lru-cache'
import type { Config } from '../../config/config.js'
import { FetchFailure } from '../../net/fetch-failure.js'
import type { FetchedResponse, HttpClient, RequestHeaders } from '../../net/http-client.js'
import type { Clock } from '../../time/clock.js'
import { isRecent } from '../../time/clock.js'
import { MINUTE } from '../../time/units.js'
import { cavage } from '../signatures/cavage.js'
import { rfc9421 } from '../signatures/rfc9421.js'
import type { Scheme } from '../signatures/scheme.js'
import type { Signer } from '../signatures/signer.js'
import { ACTIVITY_STREAMS, hostOf } from '../vocabulary/document.js'

const ACCEPT = `application/activity+json, application/ld+json; profile="${ACTIVITY_STREAMS}"`
const SIGNATURE_REFUSALS = new Set([400, 401, 403])
const MOST_REDIRECTS = 3
const CHOICE_LIFETIME = 10 * MINUTE

type Send = (scheme: Scheme) => Promise<FetchedResponse>

/** Requests to other ActivityPub servers, signed in the way that each host takes. */
export class SignedClient {
  /** When each host was found to need RFC 9421. */
  private readonly needsRfc9421 = new LRUCache<string, number>({ max: 10_000 })

  constructor(
    private readonly http: Pick<HttpClient, 'request'>,
    private readonly clock: Clock,
    private readonly config: Pick<Config, 'root_iri' | 'allow_private_addresses' | 'limits'>,
  ) {}

  get(address: string, signer: Signer): Promise<FetchedResponse> {
    return this.sendWithEitherScheme('GET', address, (scheme) =>
      this.request(address, async (url) => {
        if (this.isLocal(url.href)) throw new FetchFailure('url', 'The address is one of our own')
        return { accept: ACCEPT, ...(await scheme.sign({ method: 'GET', url }, signer, this.clock.now())) }
      }),
    )
  }

  /** Follows the redirects that keep the method (RFC 9110 §15.4), and signs anew for each address. */
  async post(inbox: string, body: Uint8Array, signer: Signer, signal: AbortSignal): Promise<FetchedResponse> {
    for (let [address, redirects] = [inbox, 0]; ; redirects++) {
      const response = await this.postOnce(address, body, signer, signal)
      const location = [307, 308].includes(response.status) ? response.header('location') : undefined
      const next = location && URL.parse(location, address)?.href
      if (!next || redirects === MOST_REDIRECTS || this.isLocal(next)) return response
      address = next
    }
  }

  private postOnce(inbox: string, body: Uint8Array, signer: Signer, signal: AbortSignal): Promise<FetchedResponse> {
    return this.sendWithEitherScheme('POST', inbox, (scheme) => {
      const headersFor = async (url: URL): Promise<RequestHeaders> => ({
        // ActivityPub section 7 asks for JSON-LD with a profile, but Lemmy compares the header with this string.
        'content-type': 'application/activity+json',
        ...(await scheme.sign({ method: 'POST', url, body }, signer, this.clock.now())),
      })
      return this.request(inbox, headersFor, { method: 'POST', body, signal })
    })
  }

  getUnsigned(address: string, accept: string): Promise<FetchedResponse> {
    return this.request(address, async () => ({ accept }))
  }

  /** A look-up under `/.well-known/`. It falls back on `http:` where that is allowed. */
  async wellKnown(host: string, path: string, accept: string): Promise<FetchedResponse> {
    const ask = (scheme: string): Promise<FetchedResponse> =>
      this.getUnsigned(`${scheme}://${host}/.well-known/${path}`, accept)
    return ask('https').catch((error: unknown) => {
      if (this.config.allow_private_addresses && error instanceof FetchFailure && error.fault === 'network')
        return ask('http')
      throw error
    })
  }

  isLocal(iri: string): boolean {
    return URL.parse(iri)?.href.startsWith(this.config.root_iri) ?? false
  }

  /**
   * Cavage goes first: most servers cannot verify RFC 9421, and Pixelfed answers it with 200 and then drops it. So a 2xx
   * does not prove that a signature was checked, and a POST changes scheme only once cavage has been refused twice.
   */
  private async sendWithEitherScheme(method: 'GET' | 'POST', address: string, send: Send): Promise<FetchedResponse> {
    const host = hostOf(address)
    const isChosen = isRecent(this.needsRfc9421.get(host) ?? -Infinity, CHOICE_LIFETIME, this.clock.now())
    const [usual, other] = isChosen ? [rfc9421, cavage] : [cavage, rfc9421]
    let first = await send(usual)
    if (method === 'POST' && !isChosen && SIGNATURE_REFUSALS.has(first.status)) first = await send(usual)
    if (!SIGNATURE_REFUSALS.has(first.status)) return first
    const second = await send(other)
    // A server that does not know a scheme may fail on it in any way, which says nothing about the request.
    if (SIGNATURE_REFUSALS.has(second.status) || second.status >= 500) return first
    // Only a POST is evidence: anyone may GET a public document. A 403 may just as well come from a firewall.
    if (method === 'POST' && second.status < 300) {
      if (isChosen) this.needsRfc9421.delete(host)
      else if (first.status !== 403) this.needsRfc9421.set(host, this.clock.now())
    }
    return second
  }

  private request(
    address: string,
    headersFor: (url: URL) => Promise<RequestHeaders>,
    post?: { method: 'POST'; body: Uint8Array; signal: AbortSignal },
  ): Promise<FetchedResponse> {
    const headers = (url: URL): Promise<RequestHeaders> => {
      if (url.protocol === 'https:' || this.config.allow_private_addresses) return headersFor(url)
      throw new FetchFailure('url', 'Federation needs https: set allow_private_addresses to true to use http:')
    }
    const limit = { bytes: this.config.limits.document_bytes, name: 'limits.document_bytes' }
    return this.http.request({ url: address, headers, limit, ...post })
  }
}
