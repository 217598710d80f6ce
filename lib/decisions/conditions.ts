import type { Exchange } from '../graph/exchange.js'
import { isWorthCompressing } from '../response/compression.js'
import { listedTags, matchesStrongly, matchesWeakly } from '../syntax/entity-tag.js'
import { parseHttpDate, toSeconds } from '../syntax/http-date.js'
import { currentTags, selectedTag } from './tags.js'

// Each `if…` function says whether its precondition holds. One that was not sent does (RFC 9110 §13.1).

/** Does the request bring a precondition that a write obeys? */
export function isConditional(exchange: Exchange): boolean {
  return namesTags(exchange) || parseHttpDate(exchange.incoming.header('if-unmodified-since')) !== undefined
}

/** Could the preconditions have failed? A date cannot, where the resource has none to compare. */
export function wasGuarded(exchange: Exchange): boolean {
  return namesTags(exchange) || Boolean(exchange.answers.lastModified)
}

function namesTags({ incoming }: Exchange): boolean {
  return incoming.header('if-match') !== undefined || incoming.header('if-none-match') !== undefined
}

export function exists(exchange: Exchange): boolean {
  return exchange.answers.resourceExists
}

export function ifMatch(exchange: Exchange): boolean {
  const field = exchange.incoming.header('if-match')
  if (field === undefined) return true
  return field === '*' ? Boolean(exists(exchange)) : firstListed(exchange, field, matchesStrongly) !== undefined
}

export function ifUnmodifiedSince(exchange: Exchange): boolean {
  const field = exchange.incoming.header('if-unmodified-since')
  return field === undefined || exchange.incoming.header('if-match') !== undefined || !(ageAt(exchange, field) < 0)
}

export function ifNoneMatch(exchange: Exchange): boolean {
  const field = exchange.incoming.header('if-none-match')
  if (field === undefined) return true
  if (field === '*') return !exists(exchange)
  exchange.cachedTag = firstListed(exchange, field, matchesWeakly)
  return exchange.cachedTag === undefined
}

export function ifModifiedSince(exchange: Exchange): boolean {
  const field = exchange.incoming.header('if-modified-since')
  return (
    field === undefined || exchange.incoming.header('if-none-match') !== undefined || !(ageAt(exchange, field) >= 0)
  )
}

export function ifRange(exchange: Exchange): boolean {
  const { incoming, content, answers } = exchange
  const field = incoming.header('if-range')
  if (field === undefined) return true
  // A date does not tell whether the part that the client has was compressed.
  if (ageAt(exchange, field) === 0)
    return !(content && isWorthCompressing(content) && answers.encodingsProvided?.length)
  const tag = selectedTag(exchange)
  return tag !== undefined && matchesStrongly(field, tag)
}

function firstListed(
  exchange: Exchange,
  field: string,
  matches: (a: string, b: string) => boolean,
): string | undefined {
  const current = currentTags(exchange)
  // A client nearly always sends back just the tag that it was given.
  const listed = current.includes(field) ? [field] : listedTags(field)
  return current.find((tag) => listed.some((other) => matches(other, tag)))
}

/** Seconds from the last change to the field's date; NaN, which fails every comparison, if either is unknown. */
function ageAt(exchange: Exchange, field: string): number {
  const modified = exchange.answers.lastModified
  return modified ? (parseHttpDate(field) ?? Number.NaN) - toSeconds(modified) : Number.NaN
}
