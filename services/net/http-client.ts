import { unescape as percentDecode } from 'node:querystring'
import type { Agent, Dispatcher } from 'undici'
import { lazyImport } from '../lazy-import.js'
import { Refusal } from '../refusal.js'
import type { AddressPolicy } from './addresses.js'
import { FetchFailure, isCutConnection, networkFailure } from './fetch-failure.js'
import { readBody, type SizeLimit } from './response-body.js'

/** undici is slow to load, so that waits for the first request. */
const loadAgent = lazyImport<typeof import('./guarded-agent.js')>('./guarded-agent.js', import.meta)

const MAX_REDIRECTS = 5
const REDIRECTS = new Set([301, 302, 303, 307, 308])
const WEBCAL = /^webcals?:/i

/** Headers by lower-case name. */
export type RequestHeaders = Record<string, string>

export interface OutgoingRequest {
  url: string | URL
  /** GET by default. Only a GET follows redirects. One to `webcal:` is left to the caller. */
  method?: 'GET' | 'POST'
  /** Asked for each URL on the way, so it can sign each afresh, or refuse one by throwing. */
  headers?: (url: URL) => RequestHeaders | Promise<RequestHeaders>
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

/** The client for all requests to other servers. It limits their addresses, duration and response size. */
export class HttpClient {
  private agent: Agent | undefined
  private isClosed = false

  constructor(private readonly options: HttpClientOptions) {}

  get userAgent(): string {
    return this.options.userAgent
  }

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
      // undici notices an abort only once it has connected.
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
    await this.agent?.destroy()
  }

  private async loadedAgent(): Promise<Agent> {
    const { guardedAgent } = await loadAgent()
    if (this.isClosed) throw new FetchFailure('network', 'The server is stopping')
    this.agent ??= guardedAgent(this.options.allows, this.options.seconds * 1000)
    return this.agent
  }

  private async follow(agent: Agent, request: OutgoingRequest, signal: AbortSignal): Promise<FetchedResponse> {
    const first = webUrl(request.url)
    let url = first
    for (let redirects = 0; redirects <= MAX_REDIRECTS; redirects++) {
      const headers = {
        'user-agent': this.options.userAgent,
        'accept-encoding': 'gzip, br',
        // A Location that is a whole URL leaves out the credentials, though its origin still wants them.
        ...(url.origin === first.origin && credentials(first)),
        ...credentials(url),
        ...(await request.headers?.(url)),
      }
      const response = await send(agent, request, url, headers, signal)
      if (!(response instanceof URL)) return response
      url = response
    }
    throw new FetchFailure('redirects', `More than ${MAX_REDIRECTS} redirects`)
  }
}

/** Gives the answer, or the address that it redirects to. */
async function send(
  agent: Agent,
  { method = 'GET', body, limit }: OutgoingRequest,
  url: URL,
  headers: RequestHeaders,
  signal: AbortSignal,
): Promise<FetchedResponse | URL> {
  const ask = (): Promise<Dispatcher.ResponseData> =>
    agent.request({ origin: url.origin, path: url.pathname + url.search, method, headers, body, signal })
  try {
    // The host may close a keep-alive connection just as it is reused, and undici does not retry (RFC 9112 §9.3.1).
    const answer = await ask().catch((error) =>
      method === 'GET' && isCutConnection(error) ? ask() : Promise.reject(error),
    )
    const [location] = [answer.headers.location].flat()
    if (location && method === 'GET' && REDIRECTS.has(answer.statusCode) && !WEBCAL.test(location)) {
      await answer.body.dump()
      return webUrl(escapeBytes(location), url)
    }
    const header = (name: string): string | undefined => {
      const value = answer.headers[name]
      return Array.isArray(value) ? value.join(', ') : value
    }
    if (answer.statusCode === 304) {
      // RFC 9110 §8.6: it may give the Content-Length of its 200, which undici takes for a body that was cut.
      answer.body.on('error', () => {}).resume()
      return { status: 304, url, header, body: Buffer.alloc(0) }
    }
    const content = await readBody(answer.body, header('content-encoding') ?? '', limit)
    return { status: answer.statusCode, url, header, body: content }
  } catch (error) {
    signal.throwIfAborted()
    throw error instanceof Refusal ? error : networkFailure(error)
  }
}

/** The `webcal:` address that a response redirects to, if it does. */
export function webcalRedirect({ status, header }: FetchedResponse): URL | null {
  const location = header('location') ?? ''
  return REDIRECTS.has(status) && WEBCAL.test(location) ? URL.parse(escapeBytes(location)) : null
}

function webUrl(reference: string | URL, base?: URL): URL {
  const url = URL.parse(String(reference), base?.href)
  if (url?.protocol === 'http:' || url?.protocol === 'https:') return url
  throw new FetchFailure('url', `The ${base ? 'redirect' : 'address'} is not an http: or https: URL`)
}

/** Headers are decoded as Latin-1, and some servers put raw UTF-8 in Location. */
function escapeBytes(header: string): string {
  return header.replace(/[\x80-\xff]/g, (byte) => `%${byte.charCodeAt(0).toString(16).toUpperCase()}`)
}

/** Private calendars are often shared as `https://name:password@host/…`. */
function credentials({ username, password }: URL): RequestHeaders {
  if (!username && !password) return {}
  return { authorization: `Basic ${Buffer.from(percentDecode(`${username}:${password}`)).toString('base64')}` }
}
