import { unescape as percentDecode } from 'node:querystring'
import type { Agent } from 'undici'
import { Refusal } from '../refusal.js'
import type { AddressPolicy } from './addresses.js'
import { FetchFailure } from './fetch-failure.js'
import { readBody, type SizeLimit } from './response-body.js'

const MAX_REDIRECTS = 5
const REDIRECTS = new Set([301, 302, 303, 307, 308])

/** Header fields by lower-case name. */
export type Fields = Record<string, string>

export interface OutgoingRequest {
  url: string | URL
  /** GET by default. Only a GET follows redirects. */
  method?: 'GET' | 'POST'
  /** Asked for each URL on the way, so it can sign each afresh, or refuse one by throwing. */
  headers?: (url: URL) => Fields | Promise<Fields>
  body?: string | Uint8Array
  limit: SizeLimit
  signal?: AbortSignal
}

export interface FetchedResponse {
  status: number
  /** Where the redirects ended. */
  url: URL
  header(name: string): string | undefined
  body: Buffer
}

export interface HttpClientOptions {
  allows: AddressPolicy
  /** For a whole request, with its redirects and its body. */
  seconds: number
  userAgent: string
}

/** The one way out to other servers. It bounds where a request may go, how long it takes and how much it brings. */
export class HttpClient {
  private agent: Promise<Agent> | undefined
  private isClosed = false

  constructor(private readonly options: HttpClientOptions) {}

  /** Gives the answer, whatever its status, or throws a `FetchFailure`. */
  async request(request: OutgoingRequest): Promise<FetchedResponse> {
    const { seconds } = this.options
    const agent = await this.loadedAgent()
    const deadline = new AbortController()
    const giveUp = (): void => deadline.abort(request.signal?.reason)
    const timer = setTimeout(
      () => deadline.abort(new FetchFailure('timeout', `No whole answer within ${seconds} s (limits.fetch_seconds)`)),
      seconds * 1000,
    )
    request.signal?.addEventListener('abort', giveUp)
    try {
      request.signal?.throwIfAborted()
      // undici hears of an abort only once it has connected.
      const aborted = new Promise<never>((_, reject) => {
        deadline.signal.onabort = () => reject(deadline.signal.reason)
      })
      return await Promise.race([this.follow(agent, request, deadline.signal), aborted])
    } finally {
      clearTimeout(timer)
      request.signal?.removeEventListener('abort', giveUp)
    }
  }

  async close(): Promise<void> {
    this.isClosed = true
    await (await this.agent)?.destroy()
  }

  /** undici is slow to load, so that waits for the first request. */
  private loadedAgent(): Promise<Agent> {
    if (this.isClosed) throw new FetchFailure('network', 'The server is stopping')
    const { allows, seconds } = this.options
    this.agent ??= import('./guarded-agent.js').then(({ guardedAgent }) => guardedAgent(allows, seconds * 1000))
    return this.agent
  }

  private async follow(agent: Agent, request: OutgoingRequest, signal: AbortSignal): Promise<FetchedResponse> {
    let url = webUrl(request.url)
    for (let redirects = 0; redirects <= MAX_REDIRECTS; redirects++) {
      const response = await this.send(agent, request, url, signal)
      if (!(response instanceof URL)) return response
      url = response
    }
    throw new FetchFailure('redirects', `More than ${MAX_REDIRECTS} redirects`)
  }

  /** Gives the answer, or the address that it redirects to. */
  private async send(
    agent: Agent,
    request: OutgoingRequest,
    url: URL,
    signal: AbortSignal,
  ): Promise<FetchedResponse | URL> {
    const fields = await request.headers?.(url)
    try {
      const { statusCode, headers, body } = await agent.request({
        origin: url.origin,
        path: url.pathname + url.search,
        method: request.method ?? 'GET',
        headers: {
          'user-agent': this.options.userAgent,
          'accept-encoding': 'gzip, br',
          ...credentials(url),
          ...fields,
        },
        body: request.body,
        signal,
      })
      const [location] = [headers.location].flat()
      if (location && request.method !== 'POST' && REDIRECTS.has(statusCode)) {
        await body.dump()
        return webUrl(escapeBytes(location), url)
      }
      const header = (name: string): string | undefined => {
        const value = headers[name]
        return Array.isArray(value) ? value.join(', ') : value
      }
      return {
        status: statusCode,
        url,
        header,
        body: await readBody(body, header('content-encoding') ?? '', request.limit),
      }
    } catch (error) {
      signal.throwIfAborted()
      throw error instanceof Refusal ? error : networkFailure(error)
    }
  }
}

function webUrl(reference: string | URL, base?: URL): URL {
  const url = URL.parse(String(reference), base?.href)
  if (url?.protocol === 'http:' || url?.protocol === 'https:') return url
  throw new FetchFailure('url', `The ${base ? 'redirect' : 'address'} is not an http: or https: URL`)
}

/** A field's bytes come as Latin-1, and some servers put raw UTF-8 in Location. */
function escapeBytes(field: string): string {
  return field.replace(/[\x80-\xff]/g, (byte) => `%${byte.charCodeAt(0).toString(16).toUpperCase()}`)
}

/** Private calendars are often shared as `https://name:password@host/…`. */
function credentials({ username, password }: URL): Fields {
  if (!username && !password) return {}
  return { authorization: `Basic ${Buffer.from(percentDecode(`${username}:${password}`)).toString('base64')}` }
}

const CAUSES = new Map([
  ['ENOTFOUND', 'The host name is not known'],
  ['EAI_AGAIN', 'The host name could not be looked up'],
  ['ECONNREFUSED', 'The host refused the connection'],
  ['ECONNRESET', 'The host cut the connection'],
  ['UND_ERR_SOCKET', 'The host cut the connection'],
  ['CERT_HAS_EXPIRED', "The host's certificate has expired"],
])

/** Node's own messages hold the host's name or address, so only the code is passed on. */
export function networkFailure(error: unknown): FetchFailure {
  const code = error instanceof Error ? ('code' in error ? String(error.code) : error.name) : 'unknown'
  return new FetchFailure('network', `${CAUSES.get(code) ?? 'The request failed'} (${code})`)
}
