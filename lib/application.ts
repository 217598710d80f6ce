import { Batch } from './adapters/batch.js'
import { FetchIncoming, toResponse } from './adapters/fetch.js'
import { incomingOf, type NodeRequest, type NodeResponse } from './adapters/http2-incoming.js'
import { type ListeningServer, type ListenOptions, listen } from './adapters/listen.js'
import { send } from './adapters/node.js'
import type { NodeIncoming } from './adapters/node-incoming.js'
import { respondAround } from './around.js'
import { andThen } from './eventually.js'
import { Exchange } from './graph/exchange.js'
import { HttpError } from './http-error.js'
import { checkDescription, type Description } from './openapi/description.js'
import type { Incoming } from './request/incoming.js'
import { type ProxiesOption, TrustedProxies } from './request/proxies.js'
import type { ResourceRequest } from './request/request.js'
import { checkTarget, pathOf } from './request/target.js'
import type { AnyResource } from './resource.js'
import { respond } from './respond.js'
import type { Reply } from './response/reply.js'
import { inspect } from './routing/inspect.js'
import type { PatternFor, RouteArguments } from './routing/pattern-types.js'
import { type ResourceClass, Route } from './routing/route.js'
import { type Match, Router } from './routing/router.js'
import { Unserved } from './routing/unserved.js'
import { type Settings, settingsFrom, withOuterObserver } from './settings.js'
import { TraceDetail, TraceList } from './trace/debugger.js'
import { TraceLog } from './trace/trace-log.js'
import { OTHER_COPY } from './warn.js'

/**
 * What `new Application()` takes.
 * @example new Application({ trace: true, onError: (error) => log.error(error) })
 */
export interface ApplicationOptions extends Partial<Omit<Settings, 'proxies'>> {
  /** Records each request's way through the graph, and shows the latest at `/_trace` to loopback clients. */
  trace?: boolean
  /** The proxies whose Forwarded and X-Forwarded-* headers set `request.url` and `request.remoteAddress`. */
  trustedProxies?: ProxiesOption
}

/** The options that an application was given, once they are parsed. */
type Given = Partial<Settings> & Pick<ApplicationOptions, 'trace'>

/** A route as `routes()` lists it. */
export interface RouteEntry {
  pattern: string
  Class: ResourceClass
  description?: Description
}

/** A route as it was declared. Its settings are those that its own application was given. */
interface Declaration extends RouteEntry {
  context: unknown
  settings: Given
}

/**
 * Resources at their paths, and the three ways to serve them: `listen`, `listener` and `fetch`.
 * @example await new Application().route('/notes/:id', Note, notes).listen({ port: 8080 })
 */
export class Application {
  readonly #router = new Router<Route>()
  readonly #declarations: Declaration[] = []
  readonly #mountedIn: { parent: Application; prefix: string }[] = []
  readonly #writes = new Batch()
  readonly #given: Given
  readonly #settings: Settings
  /** The routes whose requests are traced. `undefined` stands for the paths that match none. */
  readonly #traced = new Set<Route | undefined>()
  #log: TraceLog | undefined

  constructor(options: ApplicationOptions = {}) {
    const proxies = options.trustedProxies ? new TrustedProxies(options.trustedProxies) : undefined
    this.#given = Object.fromEntries(Object.entries({ ...options, proxies }).filter(([, value]) => value !== undefined))
    this.#settings = settingsFrom(this.#given)
    if (options.trace) this.#trace(undefined)
  }

  /**
   * Serves a class at a pattern: literal segments, `:name` with an optional literal suffix, and a last `*rest`.
   * Each of its instances gets `context`. `description` is for `openapi()`.
   */
  route<Pattern extends string, R extends AnyResource>(
    pattern: PatternFor<Pattern, NoInfer<R>['params']>,
    Class: ResourceClass<R>,
    ...[context, description]: RouteArguments<NoInfer<R>['context']>
  ): this {
    inspect(pattern, Class, context)
    if (description) checkDescription(pattern, description)
    this.#add({ pattern, Class, context, description, settings: {} })
    return this
  }

  /** The routes in the order that they were added. Those of a mounted application have its prefix. */
  routes(): RouteEntry[] {
    return this.#declarations.map(({ pattern, Class, description }) => ({
      pattern,
      Class,
      ...(description && { description }),
    }))
  }

  /** Is this pattern taken, here or in a mounted application? The names of its parameters do not count. */
  hasRoute(pattern: string): boolean {
    return this.#router.has(pattern)
  }

  /** Serves another application's routes, present and future, below a prefix. The options that it was given stay in force. */
  mount(prefix: string, other: Application): this {
    if (!prefix.startsWith('/')) throw new TypeError(`The prefix ${prefix} is malformed: write /${prefix}`)
    if (!(other instanceof Application)) {
      if ('hasRoute' in Object(other)) throw new TypeError(`The Application to mount ${OTHER_COPY}`)
      throw new TypeError('Only an Application can be mounted: give new Application().route(pattern, Class)')
    }
    if (this.#isWithin(other)) throw new TypeError('An application cannot be mounted inside itself')
    const mount = { parent: this, prefix: prefix.replace(/\/$/, '') }
    for (const declaration of other.#declarations) this.#addBelow(mount.prefix, declaration)
    other.#mountedIn.push(mount)
    return this
  }

  /** Starts a server, on loopback unless `host` says otherwise. */
  listen(options: ListenOptions = {}): Promise<ListeningServer> {
    return listen(options, (incoming) => this.#serve(incoming, this.#find(incoming.request.url)))
  }

  /** A listener for `node:http`, `https` or `http2`, and middleware for Express, where an unmatched path calls `next()`. */
  readonly listener = (request: NodeRequest, response: NodeResponse, next?: () => void): void => {
    const match = this.#find(request.url)
    if (!match && next) next()
    else this.#serve(incomingOf(request, response), match)
  }

  /** Answers a Fetch API request, with no socket. */
  readonly fetch = async (request: Request, connection?: { remoteAddress?: string }): Promise<Response> => {
    const incoming = new FetchIncoming(request, connection?.remoteAddress)
    const match = this.#find(incoming.target)
    const settings = match?.value.settings ?? this.#settings
    if (settings.around) return toResponse((await this.#respondAround(settings, incoming, match))[0])
    return toResponse(await respond(this.#exchange(incoming, match)))
  }

  #add(declaration: Declaration): void {
    const { pattern, Class, context } = declaration
    const settings = withOuterObserver(declaration.settings, this.#given.onResponse)
    const route = new Route(pattern, Class, context, { ...this.#settings, ...settings })
    this.#router.add(pattern, route)
    const declared = { ...declaration, settings: { ...this.#given, ...settings } }
    if (declared.settings.trace) this.#trace(route)
    this.#declarations.push(declared)
    for (const { parent, prefix } of this.#mountedIn) parent.#addBelow(prefix, declared)
  }

  #addBelow(prefix: string, declaration: Declaration): void {
    this.#add({ ...declaration, pattern: prefix + declaration.pattern })
  }

  /** The application that serves a traced route also serves the debugger, though the route be a mounted one's. */
  #trace(route: Route | undefined): void {
    this.#traced.add(route)
    if (this.#log) return
    this.#log = new TraceLog()
    this.#router.add('/_trace', new Route('/_trace', TraceList, this.#log, this.#settings))
    this.#router.add('/_trace/:id', new Route('/_trace/:id', TraceDetail, this.#log, this.#settings))
  }

  #isWithin(other: Application): boolean {
    return this === other || this.#mountedIn.some(({ parent }) => parent.#isWithin(other))
  }

  #find(target = '/'): Match<Route> | undefined {
    return this.#router.find(pathOf(target))
  }

  #serve(incoming: NodeIncoming, match: Match<Route> | undefined): void {
    const settings = match?.value.settings ?? this.#settings
    if (settings.around) {
      const answered = this.#respondAround(settings, incoming, match)
      return void answered.then(([reply, exchange]) => this.#writes.add(() => send(incoming, reply, exchange)))
    }
    const exchange = this.#exchange(incoming, match)
    andThen(respond(exchange), (reply) => this.#writes.add(() => send(incoming, reply, exchange)))
  }

  #respondAround(settings: Settings, incoming: Incoming, match: Match<Route> | undefined): Promise<[Reply, Exchange]> {
    return respondAround(incoming, settings, (...made) => this.#exchange(incoming, match, ...made))
  }

  #exchange(
    incoming: Incoming,
    match: Match<Route> | undefined,
    request?: ResourceRequest,
    failure?: unknown,
  ): Exchange {
    const route = match?.value
    const trace = this.#log && this.#traced.has(route) ? this.#log.begin(incoming, route?.Class.name) : undefined
    let reason: unknown
    try {
      if (failure !== undefined) throw failure
      checkTarget(incoming)
      if (match?.params) return new Exchange(incoming, match.value, match.params, trace, request)
      if (match) reason = new HttpError(400, 'The path holds a % that starts no valid UTF-8 escape: write it as %25')
    } catch (error) {
      reason = error
    }
    const { pattern, settings = this.#settings } = route ?? {}
    return new Exchange(incoming, new Route(pattern, Unserved, reason, settings), {}, trace, request)
  }
}
