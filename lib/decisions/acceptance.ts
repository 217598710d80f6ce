import type { Exchange } from '../graph/exchange.js'
import { UNLABELLED } from '../request/body.js'
import { isDecodable } from '../request/content-coding.js'
import type { Acceptors } from '../resource.js'
import { mediaType, narrowestRange } from '../syntax/media-type.js'

/** The field that tells what each method accepts. */
export const ACCEPT_FIELDS = new Map([
  ['POST', 'accept-post'],
  ['PATCH', 'accept-patch'],
  ['QUERY', 'accept-query'],
])

/** RFC 9110 §14.5: the part would be stored as the whole. */
export function isPartialPut({ incoming }: Exchange): boolean {
  return incoming.method === 'PUT' && incoming.header('content-range') !== undefined
}

export function isUntypedQuery({ incoming }: Exchange): boolean {
  return incoming.method === 'QUERY' && !incoming.header('content-type')
}

export function isCodingKnown({ incoming }: Exchange): boolean {
  return isDecodable(incoming.header('content-encoding'))
}

export function findsAcceptor(exchange: Exchange): boolean {
  const acceptors = exchange.answers.contentTypesAccepted
  const range = narrowestRange(rangesOf(acceptors), mediaType(exchange.incoming.header('content-type') || UNLABELLED))
  exchange.acceptor = range === undefined ? undefined : acceptors?.[range]
  return exchange.acceptor !== undefined
}

export function processesPost(exchange: Exchange): boolean {
  return (
    exchange.runsAs === 'POST' &&
    exchange.plan.overrides.has('processPost') &&
    rangesOf(exchange.answers.contentTypesAccepted).length === 0
  )
}

/** A body of unknown length meets the limit when it is read. */
export function isTooLarge(exchange: Exchange): boolean {
  return Number(exchange.incoming.header('content-length')) > exchange.answers.maxBodyBytes
}

export function rangesOf(acceptors: Acceptors = {}): string[] {
  const ranges = Object.keys(acceptors).filter((range) => acceptors[range] !== undefined)
  for (const range of ranges) {
    if (mediaType(range).form === 'invalid' || typeof acceptors[range] !== 'function') {
      throw new TypeError(
        `contentTypesAccepted() gave "${range}": map media ranges to functions, as in { 'image/*': (body) => … }`,
      )
    }
  }
  return ranges
}
