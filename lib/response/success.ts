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
    // Only the provider could tell whether a 200 would be compressed. But a cache that holds such a copy names its tag.
    const tag = exchange.cachedTag ?? selectedTag(exchange)
    // RFC 9110 §15.4.5: where there is a tag, the date is of no use to a cache.
    describeValidators(fields, tag, tag ? undefined : exchange.answers.lastModified)
    describeCaching(fields, exchange, true)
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
  const tag = selectedTag(exchange, coding)
  const modified = exchange.answers.lastModified
  // RFC 9110 §9.3.4: only the acceptor knows whether it stored a PUT's content unchanged.
  if (request.method !== 'PUT') describeValidators(fields, tag, modified)
  // A 304 cannot know the size, so wherever one may follow, small content says the same as large.
  describeCaching(fields, exchange, isCompressible || Boolean(tag || modified))
  return contentReply(exchange, status, fields, content, coding)
}

function movedTo(exchange: Exchange, status: number): string | undefined {
  return status < 300 ? undefined : exchange.answers.movedPermanently || exchange.answers.movedTemporarily
}

function describeValidators(fields: Fields, tag: string | undefined, modified: Date | undefined): void {
  if (tag) fields.etag = tag
  if (!modified) return
  const seconds = toSeconds(modified)
  const now = Date.now() / 1000
  fields['last-modified'] = formatHttpDate(Math.min(seconds, now))
  // RFC 9110 §8.8.2.1: it may not be later than Date. Node's own is renewed by a timer, and lags in a busy process.
  if (now - seconds < 60) fields.date = formatHttpDate(now)
}

/** The fields that a 304 shares with its 200 (RFC 9110 §15.4.5). */
function describeCaching(fields: Fields, exchange: Exchange, mayBeCompressed: boolean): void {
  const { cacheControl, expires, languagesProvided, encodingsProvided, variances } = exchange.answers
  if (cacheControl) fields['cache-control'] = cacheControl
  if (expires) fields.expires = formatHttpDate(toSeconds(expires))

  if (exchange.offered.length > 1) addVary(fields, 'Accept')
  if ((languagesProvided?.length ?? 0) > 1) addVary(fields, 'Accept-Language')
  if (mayBeCompressed && encodingsProvided?.length) addVary(fields, 'Accept-Encoding')
  if (variances?.length) addVary(fields, variances.join(', '))
}
