import type { Eventually } from './eventually.js'
import type { HttpError } from './http-error.js'
import type { Outcome } from './outcome.js'
import type { Body } from './request/body.js'
import type { ResourceRequest } from './request/request.js'
import { problemProviders } from './response/problem.js'
import type { WeakTag } from './syntax/entity-tag.js'
import { isTextual } from './syntax/media-type.js'

/**
 * An HTTP method, in capitals.
 * @example allowedMethods(): Method[] { return ['GET', 'PUT'] }
 */
export type Method = 'GET' | 'HEAD' | 'POST' | 'PUT' | 'PATCH' | 'DELETE' | 'OPTIONS' | 'QUERY' | (string & {})

/**
 * Media types, best first, each with the function that provides that representation. It returns a string, bytes,
 * a stream or async iterable, `file(path)` or another `Seekable`, or, for a JSON type, any value to serialise.
 * @example return { 'application/json': () => note, 'text/plain': () => note.text }
 */
export type Providers = Record<string, (() => unknown) | undefined>

/**
 * What an acceptor, `processPost` or `deleteResource` returns. Nothing means 204, or 201 if a PUT created.
 * @example deleteResource(): ActionResult { notes.delete(this.params.id) }
 */
// biome-ignore lint/suspicious/noConfusingVoidType: a function with no `return` must fit, and `undefined` refuses it
export type ActionResult = Eventually<Outcome | void>

/**
 * Media ranges, such as `image/png`, `image/*` or `application/*+json`, each with the function that takes it.
 * @example return { 'image/*': (body) => photos.save(body.stream()) }
 */
export type Acceptors = Record<string, ((body: Body) => ActionResult) | undefined>

/**
 * What `cors()` returns.
 * @example return { origins: ['https://app.example'], credentials: true }
 */
export interface Cors {
  /** `'*'` for any origin; else one, or a list, such as `https://app.example`. */
  origins: string | readonly string[]
  /** Lets browsers send cookies. It needs origins other than `'*'`. */
  credentials?: boolean
  /** The request fields that scripts may set. By default, any. */
  headers?: readonly string[]
  /** The response fields that scripts may read. By default, ETag and Location. */
  expose?: readonly string[]
  /** Seconds that a browser may remember a preflight. */
  maxAge?: number
}

/**
 * What the engine gives a resource's constructor. A subclass with a constructor of its own passes it on.
 * @example constructor(init: ResourceInit<Params, Context>) { super(init) }
 */
export interface ResourceInit<Params, Context> {
  readonly request: ResourceRequest
  readonly params: Params
  readonly context: Context
  readonly mediaType: string | undefined
  readonly language: string | undefined
  readonly headers: Headers
}

/**
 * Subclass this, and override the questions whose default does not fit. Each request gets an instance of its own,
 * which is asked them in the order of this file, each at most once. Any may be async, or throw an `HttpError`.
 * @example
 * class Hello extends Resource {
 *   override contentTypesProvided() { return { 'text/plain': () => 'Hello' } }
 * }
 */
export class Resource<Params = Record<never, never>, Context = undefined> {
  readonly request: ResourceRequest
  /** The route's parameters, percent-decoded. They are the client's text, and may hold `/` and `..`. */
  readonly params: Params
  /** What was given to `route()`. */
  readonly context: Context
  readonly #init: ResourceInit<Params, Context>

  constructor(init: ResourceInit<Params, Context>) {
    this.request = init.request
    this.params = init.params
    this.context = init.context
    this.#init = init
  }

  /** The key of `contentTypesProvided` that was chosen, once it is. */
  get mediaType(): string | undefined {
    return this.#init.mediaType
  }

  /** The entry of `languagesProvided` that was chosen, once it is. */
  get language(): string | undefined {
    return this.#init.language
  }

  /** Fields to add to the response. Those that describe a representation are left off an error. */
  get headers(): Headers {
    return this.#init.headers
  }

  /** Can requests be served now? Default: true. If not, 503. */
  serviceAvailable(): Eventually<boolean> {
    return true
  }

  /** Which methods does the server know? Default: the eight below. Any other is 501; one you add runs as POST does. */
  knownMethods(): Eventually<readonly Method[]> {
    return ['GET', 'HEAD', 'POST', 'PUT', 'PATCH', 'DELETE', 'OPTIONS', 'QUERY']
  }

  /** Is the request's target too long? Default: if it is over 8 KiB. If so, 414. */
  uriTooLong(): Eventually<boolean> {
    return this.request.target.length > 8192
  }

  /**
   * Which other origins' scripts may use this resource? Default: none. If any, a preflight is answered with 204
   * before authorisation, and every answer, errors too, carries the CORS fields.
   */
  cors(): Eventually<Cors | undefined> {
    return undefined
  }

  /** Which methods does it allow? Default: GET. HEAD comes with GET, and OPTIONS always. Any other is 405. */
  allowedMethods(): Eventually<readonly Method[]> {
    return ['GET']
  }

  /** How many seconds must this client wait? Default: false. If any, 429 with Retry-After. */
  rateLimited(): Eventually<boolean | number> {
    return false
  }

  /** Is the request malformed? Default: false. If so, 400. To say why, throw `new HttpError(400, why)` instead. */
  malformedRequest(): Eventually<boolean> {
    return false
  }

  /** Has the client shown the credentials that this request needs? Default: true. If not, 401. */
  isAuthorized(): Eventually<boolean> {
    return true
  }

  /** How should the client authenticate? Default: `Bearer`. It is the WWW-Authenticate of every 401. */
  challenge(): Eventually<string> {
    return 'Bearer'
  }

  /**
   * Is this client denied this request? Default: false. If so, 403. It is asked before `resourceExists`, and so cannot
   * see what that loads. To check who owns a row, throw `new HttpError(403)` in `resourceExists`, inside the write lock.
   */
  forbidden(): Eventually<boolean> {
    return false
  }

  /** Which fields join Allow, Accept-Post, Accept-Patch and Accept-Query in the 204 to OPTIONS? Default: none. */
  options(): Eventually<Record<string, string> | undefined> {
    return undefined
  }

  /**
   * Which media ranges may a PUT, PATCH, POST or QUERY bring, and what takes each? Default: none. The most specific
   * range wins; a type in none is 415. QUERY's acceptor runs before `resourceExists`, and a provider then answers.
   */
  contentTypesAccepted(_method: Method): Eventually<Acceptors | undefined> {
    return {}
  }

  /** How large may the content be, both as sent and decompressed? Default: 1 MiB. Past that, 413. */
  maxBodyBytes(): Eventually<number> {
    return 2 ** 20
  }

  /**
   * Which writes must take turns with this one? Default: those to the same class and parameters. Every PUT, PATCH,
   * DELETE and conditional POST holds its key from `resourceExists` on, so no update is lost.
   */
  lockKey(): Eventually<string> {
    return `${this.constructor.name} ${JSON.stringify(Object.entries(this.params ?? {}).sort())}`
  }

  /** Does the resource exist? Default: true. If not, a PUT creates it; else the next four decide, or it is 404. */
  resourceExists(): Eventually<boolean> {
    return true
  }

  /** Where has the missing resource gone for good? Default: nowhere. If somewhere, 301, or 308 for a write. */
  movedPermanently(): Eventually<string | undefined> {
    return undefined
  }

  /** Where is the missing resource for now? Default: nowhere. If somewhere, 307. */
  movedTemporarily(): Eventually<string | undefined> {
    return undefined
  }

  /** Did the missing resource once exist? Default: false. If so, 410. */
  previouslyExisted(): Eventually<boolean> {
    return false
  }

  /** May a POST go to the missing resource? Default: false. If not, 404. */
  allowMissingPost(): Eventually<boolean> {
    return false
  }

  /**
   * Which media types does it provide, best first? Default: none. A GET, HEAD or QUERY that accepts none of them
   * is 406; a write gets the first.
   */
  contentTypesProvided(): Eventually<Providers | undefined> {
    return {}
  }

  /**
   * Which provided type shall it be? Default: the one negotiated from Accept. This lets an extension or a parameter
   * overrule that; `undefined`, or a type that is not provided, is no match, and so 406.
   */
  chooseMediaType(negotiated: string | undefined): Eventually<string | undefined> {
    return negotiated
  }

  /** Which languages does it provide, best first? Default: none. A client that asks for none of them gets the first. */
  languagesProvided(): Eventually<readonly string[] | undefined> {
    return undefined
  }

  /**
   * Which of `br`, `gzip` and `deflate` may compress it? Default: `br` and `gzip` for a textual type. They apply to
   * content over 1 KiB, and never with Range. `[]` turns compression off.
   */
  encodingsProvided(): Eventually<readonly string[] | undefined> {
    return isTextual(this.mediaType) ? ['br', 'gzip'] : []
  }

  /** Which other request fields does the representation depend on? Default: none. They join Vary. */
  variances(): Eventually<readonly string[] | undefined> {
    return undefined
  }

  /** Must the reader choose among several resources? Default: false. If so, 300, and the provider lists them. */
  multipleChoices(): Eventually<boolean> {
    return false
  }

  /** Must a write be conditional? Default: false. If so, one that is not is 428. */
  preconditionRequired(): Eventually<boolean> {
    return false
  }

  /**
   * What is its entity tag? Default: none. Give a bare string, or `weak(tag)`; every representation but the first
   * gets a suffix. It decides If-Match (412) and If-None-Match (304, or 412 for a write).
   */
  generateEtag(): Eventually<string | WeakTag | undefined> {
    return undefined
  }

  /** When did it last change? Default: unknown. It decides If-Unmodified-Since (412) and If-Modified-Since (304). */
  lastModified(): Eventually<Date | undefined> {
    return undefined
  }

  /** Does this PUT, PATCH or POST conflict with the resource's state? Default: false. If so, 409. */
  isConflict(): Eventually<boolean> {
    return false
  }

  /** Handles a POST where `contentTypesAccepted` gives nothing, and answers as an acceptor. Default: such a POST is 415. */
  processPost(): ActionResult {}

  /** Deletes the resource, and answers as an acceptor: 204 if it returns nothing. A resource that allows DELETE must override it. */
  deleteResource(): ActionResult {
    throw new TypeError(`${this.constructor.name} allows DELETE, so it must override deleteResource()`)
  }

  /** Is the deletion finished? Default: true. If not, 202. */
  deleteCompleted(): Eventually<boolean> {
    return true
  }

  /** How may the representation be cached? Default: unsaid. It is the Cache-Control of a 200, 206 or 304. */
  cacheControl(): Eventually<string | undefined> {
    return undefined
  }

  /** When does the representation go stale? Default: unsaid. It is the Expires of a 200, 206 or 304. */
  expires(): Eventually<Date | undefined> {
    return undefined
  }

  /** In which types can an error be told? Default: problem+json, then HTML. The first serves if none is accepted. */
  errorTypesProvided(error: HttpError): Eventually<Providers> {
    return problemProviders(error)
  }

  /** Which `HttpError` stands for this other exception? Default: none, so 500, and `onError` gets the exception. */
  // biome-ignore lint/suspicious/noConfusingVoidType: an override that only logs must fit
  handleException(_error: unknown): Eventually<HttpError | void> {}

  /** Called last, whatever the status, before the response is sent. It may still add headers. Default: nothing. */
  finishRequest(_status: number): Eventually<void> {}
}

export type AnyResource = Resource<unknown, unknown>

/** The name of a method that the engine calls. */
export type Callback = Exclude<keyof AnyResource, keyof ResourceInit<unknown, unknown>>

export type Answers = { [Name in Callback]: Awaited<ReturnType<AnyResource[Name]>> }
