import { HttpError } from '../http-error.js'
import type { Method } from '../resource.js'
import { readCookie } from '../syntax/cookie.js'
import { Body } from './body.js'
import type { BodyLimits } from './body-chunks.js'
import type { Incoming } from './incoming.js'
import type { TrustedProxies } from './proxies.js'
import { parseQuery, type Schema } from './schema.js'
import { absolute, pathOf } from './target.js'

/**
 * The request, as a resource sees it. Whatever costs something is made on first use.
 * @example const page = this.request.query.get('page')
 */
export class ResourceRequest {
  readonly method: Method
  /** The path and query, exactly as they were sent. */
  readonly target: string
  readonly #incoming: Incoming
  readonly #limits: BodyLimits
  readonly #proxies: TrustedProxies | undefined
  #url: URL | undefined
  #query: URLSearchParams | undefined
  #headers: Headers | undefined
  #body: Body | undefined
  #signal: AbortSignal | undefined

  constructor(incoming: Incoming, limits: BodyLimits, proxies?: TrustedProxies) {
    this.method = incoming.method
    this.target = incoming.target
    this.#incoming = incoming
    this.#limits = limits
    this.#proxies = proxies
  }

  /** The URL that was asked for. Its host is the client's word, or that of one of `trustedProxies`. */
  get url(): URL {
    this.#url ??= this.#parseUrl()
    return this.#url
  }

  /** The path, still percent-encoded. */
  get path(): string {
    return pathOf(this.target)
  }

  get query(): URLSearchParams {
    this.#query ??= new URLSearchParams(/\?[^#]*/.exec(this.target)?.[0])
    return this.#query
  }

  /** The query as an object, checked by a zod or other Standard Schema. One that fails is 400. */
  parseQuery<Output>(schema: Schema<Output>): Output {
    return parseQuery(schema, this.query)
  }

  /** One field's value, whatever the case of its name. */
  header(name: string): string | undefined {
    return this.#incoming.header(name.toLowerCase())
  }

  /** One cookie's value, percent-decoded. `setCookie` sets one. */
  cookie(name: string): string | undefined {
    return readCookie(this.#incoming.header('cookie') ?? '', name)
  }

  get headers(): Headers {
    this.#headers ??= this.#incoming.headers()
    return this.#headers
  }

  get body(): Body {
    this.#body ??= new Body(this.#incoming, this.#limits)
    return this.#body
  }

  /** Is it a GET, HEAD, OPTIONS or QUERY, which change nothing? */
  get isSafe(): boolean {
    const { method } = this
    return method === 'GET' || method === 'HEAD' || method === 'OPTIONS' || method === 'QUERY'
  }

  /** Aborts when the client leaves before it has the whole answer. */
  get signal(): AbortSignal {
    this.#signal ??= this.#incoming.signal()
    return this.#signal
  }

  /** The IP address of the connection's other end or, if that is one of `trustedProxies`, of its client. */
  get remoteAddress(): string | undefined {
    return this.#proxies ? this.#proxies.clientOf(this.#incoming) : this.#incoming.remoteAddress
  }

  #parseUrl(): URL {
    const { scheme, host = 'localhost' } = this.#proxies?.originOf(this.#incoming) ?? this.#incoming
    const url = /^[^/\\?#@]+$/.test(host) && URL.parse(absolute(this.target, `${scheme}://${host}`))
    if (url) return url
    throw new HttpError(400, 'The Host field and the target do not make a URL')
  }
}
