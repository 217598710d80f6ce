import { type Eventually, isPending } from '../eventually.js'
import type { Exchange } from './exchange.js'
import { End, type Step } from './prune.js'

/** Follows the graph to a status. It stays synchronous until a callback gives a promise. */
export function walk(exchange: Exchange, start: Step | End): Eventually<End> {
  let next = start
  while (!(next instanceof End)) {
    const step = next
    exchange.trace?.reach(step.name)

    for (const callback of step.asks) {
      if (exchange.trace && exchange.isSkippedUntraced(callback)) continue
      const answer = exchange.ask(callback)
      // Answers are remembered, so coming back to this step asks only what is left.
      if (isPending(answer)) return resume(exchange, answer, step)
    }

    if (step.around) return walkInside(exchange, step.around, step.yes)
    const work = step.act?.(exchange)
    if (isPending(work)) return resume(exchange, work, step.yes)

    next = step.test?.(exchange) === false ? step.no : step.yes
  }
  return next
}

function resume(exchange: Exchange, pending: PromiseLike<unknown>, step: Step | End): PromiseLike<End> {
  return pending.then(() => walk(exchange, step))
}

function walkInside(exchange: Exchange, around: NonNullable<Step['around']>, rest: Step | End): Promise<End> {
  return around(exchange, async () => walk(exchange, rest))
}
