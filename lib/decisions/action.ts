import { andThen, type Eventually, isPending } from '../eventually.js'
import { CALLBACKS } from '../graph/defaults.js'
import type { Exchange } from '../graph/exchange.js'
import type { Options } from '../json/operation.js'
import { Outcome } from '../outcome.js'
import type { Answers, Method } from '../resource.js'
import { serialised, toContent } from '../response/content.js'
import { isConditional } from './conditions.js'
import { checkResult } from './results.js'

/** The questions whose answers an action may have changed. */
const ABOUT_STATE = CALLBACKS.slice(CALLBACKS.indexOf('resourceExists'))

/** Milliseconds that an acceptor has to give up by itself, once its body has failed. */
const CLEAN_UP_TIME = 5000

/** An unconditional POST checks nothing that another write could change, so POSTs to a collection run side by side. */
export function needsTurn(exchange: Exchange): boolean {
  return exchange.runsAs !== 'POST' || isConditional(exchange)
}

export function takeTurn<T>(exchange: Exchange, rest: () => Promise<T>): Promise<T> {
  const { lock } = exchange.route.settings
  return lock(exchange.answers.lockKey, rest)
}

/** A PUT creates what is missing, but an operation of a `JsonResource` only if it says so. */
export function mayCreate(_answers: Answers, method: Method, operation: Options | undefined): boolean {
  return method === 'PUT' && (!operation || operation.creates === true)
}

export function accept(exchange: Exchange): Eventually<void> {
  const { acceptor, request } = exchange
  exchange.creates = request.method === 'PUT' && !exchange.answers.resourceExists
  const result = acceptor ? exchange.run('acceptor', acceptor, request.body) : exchange.call('processPost')
  return takeOutcome(exchange, isPending(result) ? unlessBodyFails(exchange, result) : result)
}

/** An acceptor that waits on `pipe()` never hears that the body failed, and would keep its turn for ever. */
function unlessBodyFails(exchange: Exchange, result: PromiseLike<unknown>): Promise<unknown> {
  return new Promise((resolve, reject) => {
    exchange.onBodyFailure = (error) => setTimeout(reject, CLEAN_UP_TIME, error).unref()
    result.then(resolve, reject)
  })
}

export function remove(exchange: Exchange): Eventually<void> {
  return takeOutcome(exchange, exchange.call('deleteResource'))
}

/** Any result but an `Outcome` is nothing, since in JavaScript `(body) => map.set(…)` has one without meaning to. */
function takeOutcome(exchange: Exchange, result: unknown): Eventually<void> {
  return andThen(result, (outcome) => {
    if (outcome === undefined) return
    if (!(outcome instanceof Outcome)) return checkResult(exchange, outcome, 'An action')
    exchange.outcome = outcome
    const { value, type } = outcome
    if (value === undefined) return
    const content = andThen(value, (value) => (type === undefined ? serialised(value) : toContent(value, type)))
    return andThen(content, (content) => {
      exchange.content = content
    })
  })
}

/** Did a QUERY's acceptor give an answer of its own, and not leave it to the provider? */
export function isAnswered(exchange: Exchange): boolean {
  return hasActed(exchange) && !wantsRepresentation(exchange)
}

export function hasActed({ outcome }: Exchange): boolean {
  return outcome !== undefined
}

export function wantsRepresentation({ outcome }: Exchange): boolean {
  return outcome?.kind === 'represent'
}

export function askAgain(exchange: Exchange): void {
  exchange.forget(ABOUT_STATE)
}

export function redirects({ outcome }: Exchange): boolean {
  return outcome?.kind === 'seeOther'
}

export function isDeferred({ outcome }: Exchange): boolean {
  return outcome?.kind === 'accepted'
}

export function hasCreated({ outcome, creates }: Exchange): boolean {
  return creates || outcome?.kind === 'created'
}

export function hasContent({ content }: Exchange): boolean {
  return content !== undefined
}
