import { andThen, attempt } from '../eventually.js'
import { GRAPH, type NodeName } from '../graph/graph.js'
import { type Edge, edgesOf } from '../graph/node.js'
import { HttpError } from '../http-error.js'
import type { Incoming } from '../request/incoming.js'
import { Resource } from '../resource.js'
import type { Reply } from '../response/reply.js'
import {
  credentialsOf,
  describeAnswer,
  describeException,
  redactFields,
  redactTarget,
  redactText,
} from './redaction.js'

export interface Call {
  callback: string
  /** Is it the resource's own code, rather than a default? */
  overridden: boolean
  answer: string
  milliseconds: number
}

export interface Visit {
  node: NodeName
  calls: Call[]
  /** The edge that it left by, unless a callback threw. */
  edge?: Edge
}

/** One request's way through the graph. It shows short texts only: no credential, content or live object. */
export class Trace {
  readonly time = new Date().toISOString()
  readonly method: string
  readonly target: string
  readonly requestHeaders: Record<string, string>
  readonly path: Visit[] = []
  /** The calls made after the walk, to tell of an error or to finish. */
  readonly afterwards: Call[] = []
  /** These three are set when the request is answered. */
  status: number | undefined
  responseHeaders: Record<string, string> | undefined
  milliseconds: number | undefined
  /** What the client was told of an error. */
  detail: string | undefined
  /** The exception behind a 500. */
  error: string | undefined
  readonly #started = performance.now()
  #isWalking = true
  /** Held until the answer, since a callback or an exception may repeat one. */
  #credentials: readonly string[]

  constructor(
    readonly id: number,
    incoming: Incoming,
    readonly resource: string | undefined,
  ) {
    this.method = incoming.method
    this.target = redactTarget(incoming.target)
    this.requestHeaders = redactFields(incoming.headers())
    this.#credentials = credentialsOf(incoming)
  }

  reach(node: NodeName): void {
    // The runner comes back to a node after each asynchronous answer.
    if (this.path.at(-1)?.node === node) return
    this.#leaveFor(node)
    this.path.push({ node, calls: [] })
  }

  /** The walk is over: at a status, or, with none, because a callback threw. */
  end(status?: number): void {
    if (status !== undefined) this.#leaveFor(status)
    this.#isWalking = false
  }

  /** Runs one of the resource's functions, and records what it gave and how long it took. */
  record(callback: string, resource: object, work: (argument: never) => unknown, argument: unknown): unknown {
    const calls = (this.#isWalking && this.path.at(-1)?.calls) || this.afterwards
    const overridden = !isDefault(callback, work, calls.at(-1))
    if (callback === 'errorTypesProvided' && argument instanceof HttpError) {
      this.detail = argument.detail && redactText(argument.message, this.#credentials)
    }
    const started = performance.now()
    const note = (answer: string): void => {
      calls.push({ callback, overridden, milliseconds: since(started), answer: redactText(answer, this.#credentials) })
    }
    return attempt(
      () =>
        andThen(Reflect.apply(work, resource, [argument]), (answer) => {
          note(describeAnswer(callback, answer))
          return answer
        }),
      (error) => {
        note(`threw ${describeAnswer('', error)}`)
        throw error
      },
    )
  }

  fail(error: unknown): void {
    this.error = describeException(error, this.#credentials)
  }

  finish(reply: Reply): void {
    this.status = reply.status
    this.responseHeaders = redactFields(Object.entries(reply.fields))
    this.milliseconds = since(this.#started)
    this.#credentials = []
  }

  #leaveFor(target: NodeName | number): void {
    const visit = this.path.at(-1)
    if (visit) visit.edge = edgesOf(GRAPH[visit.node]).find(([, to]) => to === target)?.[0]
  }
}

function isDefault(callback: string, work: unknown, previous: Call | undefined): boolean {
  if (callback === 'provider') return previous?.callback === 'errorTypesProvided' && !previous.overridden
  return work === Reflect.get(Resource.prototype, callback)
}

function since(start: number): number {
  return Math.round((performance.now() - start) * 1000) / 1000
}
