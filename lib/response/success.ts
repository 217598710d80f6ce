import { selectedTag } from '../decisions/tags.js'
import type { Eventually } from '../eventually.js'
import type { Exchange } from '../graph/exchange.js'
import { addVary, type Fields, formatLocation } from '../syntax/field.js'
import { formatHttpDate, toSeconds } from '../syntax/http-date.js'
import { isWorthCompressing } from './compression.js'
import { contentReply, emptyReply, type Reply } from './reply.js'

/** The reply for a walk that ended below 400. Its fields are set only now, when the outcome is known. */
export function successReply(exchange: Exchange, status: number): Eventually<Reply> {
  const { content, request } = exchange
  const fields = exchange.fields ?? {}

  if (status === 304) {
    describeCaching(fields, exchange, exchange.cachedTag ?? selectedTag(exchange))
    return emptyReply(status, fields)
  }
  if (!content || !exchange.represents) {
    const location = exchange.outcome?.location ?? movedTo(exchange, status)
    if (location) fields.location = formatLocation(location)
    if (content) return contentReply(exchange, status, fields, content)
    return emptyReply(status, fields)
  }

  const isCompressible = isWorthCompressing(content) && !exchange.added?.has('content-encoding')
  const coding = isCompressible ? exchange.coding : undefined
  if (exchange.language) fields['content-language'] = exchange.language
  if (content.isSeekable && request.isSafe && status !== 300) fields['accept-ranges'] = 'bytes'
  // RFC 9110 §8.7: this says that the content is the resource's new state, and no report on the action.
  if (!request.isSafe) fields['content-location'] = formatLocation(request.target.replace(/^\/+/, '/'))
  describeCaching(fields, exchange, selectedTag(exchange, coding), isCompressible)
  return contentReply(exchange, status, fields, content, coding)
}

function movedTo(exchange: Exchange, status: number): string | undefined {
  return status < 300 ? undefined : exchange.answers.movedPermanently || exchange.answers.movedTemporarily
}

/** The fields that a 304 shares with its 200 (RFC 9110 §15.4.5). */
function describeCaching(fields: Fields, exchange: Exchange, tag: string | undefined, isCompressible = true): void {
  const modified = exchange.answers.lastModified
  const cacheControl = exchange.answers.cacheControl
  const expires = exchange.answers.expires
  const variances = exchange.answers.variances

  // RFC 9110 §9.3.4: only the acceptor knows whether it stored a PUT's content unchanged.
  if (exchange.request.method !== 'PUT') {
    if (tag) fields.etag = tag
    if (modified) fields['last-modified'] = formatHttpDate(Math.min(toSeconds(modified), Date.now() / 1000))
  }
  if (cacheControl) fields['cache-control'] = cacheControl
  if (expires) fields.expires = formatHttpDate(toSeconds(expires))

  if (exchange.offered.length > 1) addVary(fields, 'Accept')
  if ((exchange.answers.languagesProvided?.length ?? 0) > 1) addVary(fields, 'Accept-Language')
  // A 304 cannot know the size, so wherever one may follow, small content says the same as large.
  if ((isCompressible || tag || modified) && exchange.answers.encodingsProvided?.length) {
    addVary(fields, 'Accept-Encoding')
  }
  if (variances?.length) addVary(fields, variances.join(', '))
}
