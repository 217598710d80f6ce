import { type Eventually, isPending } from '../eventually.js'
import type { HttpError } from '../http-error.js'
import type { Outcome } from '../outcome.js'
import type { BodyLimits } from '../request/body-chunks.js'
import type { Incoming } from '../request/incoming.js'
import { ResourceRequest } from '../request/request.js'
import type { Acceptors, Answers, AnyResource, Callback, Method, ResourceInit } from '../resource.js'
import type { Content } from '../response/content.js'
import { instantiate, type Route } from '../routing/route.js'
import type { ByteRange } from '../syntax/byte-range.js'
import type { Fields } from '../syntax/field.js'
import type { Trace } from '../trace/trace.js'
import { DEFAULTS } from './defaults.js'
import type { Plan } from './plan.js'

const STANDARD_METHODS = new Set(DEFAULTS.knownMethods)

/** One request on its way through the graph: the resource's answers so far, and what has been decided from them. */
export class Exchange implements ResourceInit<unknown, unknown>, BodyLimits {
  readonly request: ResourceRequest
  readonly context: unknown
  readonly resource: AnyResource
  readonly plan: Plan
  /** The method whose way the request takes. An extension method takes POST's. */
  readonly runsAs: Method

  /** The provided types, and what was negotiated. */
  offered: readonly string[] = []
  mediaType: string | undefined
  language: string | undefined
  coding: string | undefined

  /** The current tag that If-None-Match named. A 304 carries it. */
  cachedTag: string | undefined

  acceptor: Acceptors[string]
  outcome: Outcome | undefined
  /** Did a PUT find nothing here? */
  creates = false
  bodyFailure: unknown
  onBodyFailure: ((error: unknown) => void) | undefined

  /** What will be sent. `represents` if that is the resource's own representation. */
  content: Content | undefined
  represents = false
  range: ByteRange | undefined
  /** The error that is sent, if one is. */
  error: HttpError | undefined
  /** The fields of an answer to OPTIONS. */
  fields: Fields | undefined
  /** The fields that the resource added, if it did. */
  added: Headers | undefined

  /** What the resource has answered, and the defaults of what it has not been asked. */
  readonly answers: Answers = { ...DEFAULTS }
  private asked: Callback[] = []

  constructor(
    readonly incoming: Incoming,
    readonly route: Route,
    readonly params: unknown,
    readonly trace?: Trace,
    request?: ResourceRequest,
  ) {
    this.request = request ?? new ResourceRequest(incoming, this, route.settings.proxies)
    this.context = route.context
    this.runsAs = STANDARD_METHODS.has(incoming.method) ? incoming.method : 'POST'
    this.resource = instantiate(route.Class, this)
    this.plan = route.planFor(this.resource)
  }

  /** Asks the resource a question, unless it has been asked. */
  ask<Name extends Callback>(callback: Name): Eventually<Answers[Name]> {
    if (this.asked.includes(callback)) return this.answers[callback]
    this.asked.push(callback)
    const answer = this.call(callback, callback === 'chooseMediaType' ? this.mediaType : this.request.method)
    const kept = isPending(answer) ? this.keep(callback, answer) : answer
    // A promise stands in until it settles. Only `ask` can see it: the walk waits, but a read of the body may not.
    this.answers[callback] = kept as Answers[Name]
    return kept
  }

  /** A trace walks the whole graph, but must not change the answer. An extension method always walks the whole. */
  isSkippedUntraced(callback: Callback): boolean {
    return this.runsAs === this.request.method && this.plan.skips(this.resource, callback)
  }

  /** Asks from outside the graph. An answer that was got only for the trace does not count. */
  askDirectly<Name extends Callback>(callback: Name): Eventually<Answers[Name]> {
    if (this.trace && this.isSkippedUntraced(callback)) this.forget([callback])
    return this.ask(callback)
  }

  /** Calls a callback, and remembers nothing. */
  call<Name extends Callback>(callback: Name, argument?: unknown): Eventually<Answers[Name]> {
    return this.run(callback, this.resource[callback], argument) as Eventually<Answers[Name]>
  }

  /** Runs a function of the resource's, such as a provider, as its method. A trace shows it as `label`. */
  run(label: string, work: (argument: never) => unknown, argument?: unknown): unknown {
    if (this.trace) return this.trace.record(label, this.resource, work, argument)
    return Reflect.apply(work, this.resource, [argument])
  }

  forget(callbacks: readonly Callback[]): void {
    this.asked = this.asked.filter((callback) => !callbacks.includes(callback))
    for (const callback of callbacks) Object.assign(this.answers, { [callback]: DEFAULTS[callback] })
  }

  get headers(): Headers {
    this.added ??= new Headers()
    return this.added
  }

  get stallTimeout(): number {
    return this.route.settings.stallTimeout
  }

  maxBodyBytes(): Eventually<number> {
    return this.askDirectly('maxBodyBytes')
  }

  bodyFailed(error: unknown): void {
    this.bodyFailure = error
    this.onBodyFailure?.(error)
  }

  /** Hands an exception to `onError`, whose own failure must not end the process. */
  report(error: unknown): void {
    this.trace?.fail(error)
    new Promise((resolve) => resolve(this.route.settings.onError(error, this.request))).catch(console.error)
  }

  private async keep<Name extends Callback>(
    callback: Name,
    answer: PromiseLike<Answers[Name]>,
  ): Promise<Answers[Name]> {
    let settled: Answers[Name] = DEFAULTS[callback]
    try {
      settled = await answer
      return settled
    } finally {
      this.answers[callback] = settled
    }
  }
}
