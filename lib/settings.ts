import type { Eventually } from './eventually.js'
import type { HttpError } from './http-error.js'
import type { TrustedProxies } from './request/proxies.js'
import type { ResourceRequest } from './request/request.js'

/** Runs `run` when no other holder of `key` is running, and gives its result. */
export type Lock = <T>(key: string, run: () => Promise<T>) => Promise<T>

/** Calls `run`, which answers the request and gives the status, and `headers` to add to the response. */
export type Around = (request: ResourceRequest, run: () => Promise<{ status: number; headers: Headers }>) => unknown

/**
 * What `onResponse` is told.
 * @example new Application({ onResponse: ({ path }, { status }) => console.log(status, path) })
 */
export interface ResponseSummary {
  status: number
  /** What the client was told of an error. */
  detail: string | undefined
  /** The pattern that matched, if one did. */
  route: string | undefined
  milliseconds: number
}

export interface Settings {
  /** Receives the exception behind each 500, and a stream's that cut a response. The default logs it. */
  onError: (error: unknown, request: ResourceRequest) => void
  /** Told of each answer when its status is settled, for access logs and metrics. */
  onResponse?: (request: ResourceRequest, response: ResponseSummary) => void
  /** Wraps each request, for request ids, tracing and AsyncLocalStorage: `(request, run) => run()`. */
  around?: Around
  /** Made from the option `trustedProxies`. */
  proxies?: TrustedProxies
  /** Writes the HTML of an error, for each resource that leaves `errorTypesProvided` as it is. It may set `headers`. */
  errorPage?: (error: HttpError, context: { request: ResourceRequest; headers: Headers }) => Eventually<string>
  /** Makes writes take turns. The default holds within this application; give one that several servers share. */
  lock: Lock
  /** Milliseconds that a client may stop sending its content (408) or taking ours. The default is 30,000. */
  stallTimeout: number
}

/** Node's timers take no longer delay. */
export const LONGEST_TIMEOUT = 2 ** 31 - 1

export function settingsFrom(given: Partial<Settings>): Settings {
  const { stallTimeout = 30_000 } = given
  if (!(stallTimeout > 0 && stallTimeout <= LONGEST_TIMEOUT)) {
    throw new RangeError(`stallTimeout is milliseconds, from 1 to ${LONGEST_TIMEOUT}, not ${stallTimeout}`)
  }
  if (given.around && typeof given.around !== 'function') {
    throw new TypeError('around is one function, such as (request, run) => run()')
  }
  return {
    onError: (error, { method, path }) => console.error('%s %s failed:', method, path, error),
    lock: inProcessLock(),
    stallTimeout,
    ...given,
  }
}

/** A mounted application's `onResponse` does not take its routes out of the outer one's log. */
export function withOuterObserver<Inner extends Partial<Settings>>(inner: Inner, outer: Settings['onResponse']): Inner {
  const { onResponse } = inner
  if (!onResponse || !outer || onResponse === outer) return inner
  const both: typeof outer = (...args) => Promise.all([outer, onResponse].map(async (observe) => observe(...args)))
  return { ...inner, onResponse: both }
}

function inProcessLock(): Lock {
  const lastInLine = new Map<string, Promise<unknown>>()
  return (key, run) => {
    const turn = lastInLine.get(key)?.then(run, run) ?? run()
    const leave = (): void => {
      if (lastInLine.get(key) === turn) lastInLine.delete(key)
    }
    lastInLine.set(key, turn)
    turn.then(leave, leave)
    return turn
  }
}
