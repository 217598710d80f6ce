import { type Eventually, isPending } from '../eventually.js'
import type { Exchange } from '../graph/exchange.js'
import { Outcome } from '../outcome.js'
import { toContent } from '../response/content.js'
import { type ByteRange, satisfiableRanges } from '../syntax/byte-range.js'
import { ifRange } from './conditions.js'
import { checkResult } from './results.js'

/** Calls the provider of the negotiated type. A write to a resource that provides nothing has none. */
export function provide(exchange: Exchange): Eventually<void> {
  const type = exchange.mediaType
  const provider = type && exchange.answers.contentTypesProvided?.[type]
  if (!provider) return
  exchange.represents = true
  const value = exchange.run('provider', provider)
  return isPending(value) ? value.then((value) => take(exchange, value, type)) : take(exchange, value, type)
}

function take(exchange: Exchange, value: unknown, type: string): Eventually<void> {
  // Text and plain data, which is nearly everything, need no closer look.
  if (typeof value === 'object' && value?.constructor !== Object && !Array.isArray(value)) {
    if (value instanceof Outcome && value.kind === 'seeOther') {
      exchange.outcome = value
      return
    }
    checkResult(exchange, value, 'A provider')
  }
  const content = toContent(value, type)
  if (isPending(content)) return content.then((content) => void Object.assign(exchange, { content }))
  exchange.content = content
}

/** A request for several parts gets the whole, as RFC 9110 §14.2 allows: they can cost far more than it. */
export function wantsRange(exchange: Exchange): boolean {
  const ranges = requestedRanges(exchange)
  exchange.range = ranges?.length === 1 ? ranges[0] : undefined
  return ranges !== undefined && ranges.length <= 1
}

export function isSatisfiable(exchange: Exchange): boolean {
  return exchange.range !== undefined
}

function requestedRanges(exchange: Exchange): ByteRange[] | undefined {
  const { incoming, content } = exchange
  const field = incoming.header('range')
  // Range has no meaning for HEAD, nor a way to describe a part of nothing.
  if (field === undefined || incoming.method === 'HEAD' || !content?.isSeekable || !content.length) return undefined
  return ifRange(exchange) ? satisfiableRanges(field, content.length) : undefined
}
