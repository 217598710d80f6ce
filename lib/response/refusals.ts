import { ACCEPT_FIELDS, rangesOf } from '../decisions/acceptance.js'
import { formatAllow, warnOfLowerCase } from '../decisions/methods.js'
import type { Eventually } from '../eventually.js'
import type { Exchange } from '../graph/exchange.js'
import type { NodeName } from '../graph/graph.js'
import type { End } from '../graph/prune.js'
import { HttpError } from '../http-error.js'
import { tooLarge } from '../request/body-chunks.js'
import { unknownCoding } from '../request/content-coding.js'
import { formatTag } from '../syntax/entity-tag.js'

/** What the client is told, by the node that refused it. */
const REASONS: { [Name in NodeName]?: string | ((exchange: Exchange, status: number) => Eventually<HttpError>) } = {
  available: 'The service is not available now: try again later',
  methodKnown: ({ request, answers }, status) => {
    warnOfLowerCase('knownMethods', answers.knownMethods)
    return new HttpError(status, `The method ${request.method} is not implemented`)
  },
  uriTooLong: 'The address is too long',
  methodAllowed: (exchange, status) => {
    const allowed = formatAllow(exchange.answers.allowedMethods)
    return new HttpError(status, `${exchange.request.method} is not allowed here: use ${allowed}`)
  },
  rateLimited: (exchange, status) => {
    const seconds = Math.max(1, Math.ceil(Number(exchange.answers.rateLimited)))
    return new HttpError(status, `Too many requests: try again in ${seconds} s`, {
      headers: { 'retry-after': String(seconds) },
    })
  },
  malformed: 'The request is malformed',
  authorized: ({ incoming }, status) =>
    new HttpError(
      status,
      incoming.header('authorization') ? 'The credentials are not accepted' : 'This request needs credentials',
    ),
  forbidden: 'You are not allowed to do this',
  partialPut: 'A PUT replaces the whole resource: send it without Content-Range',
  untypedQuery: 'A QUERY needs a Content-Type',
  codingKnown: ({ incoming }) => unknownCoding(incoming.header('content-encoding')),
  processesPost: unacceptedType,
  tooLarge: (exchange) => tooLarge(exchange.answers.maxBodyBytes),
  gone: 'This resource is gone',
  missingPost: notFound,
  allowMissingPost: notFound,
  needsType: ({ offered }, status) =>
    new HttpError(
      status,
      offered.length
        ? `No acceptable type is provided: ask for ${offered.join(', ')}`
        : 'This resource provides nothing',
      { extensions: { provided: offered } },
    ),
  conditionRequired: async (exchange, status) =>
    new HttpError(status, `This request must be conditional: send ${await usableCondition(exchange)}`),
  ifMatch: 'If-Match names no current strong tag: get the resource again, and send its ETag with the quotes',
  ifUnmodifiedSince: 'The resource has changed since the date in If-Unmodified-Since',
  cachedRead: 'The resource exists, and If-None-Match rules it out',
  satisfiable: ({ content }, status) =>
    new HttpError(status, `The range is outside the ${content?.length} bytes of the content`, {
      headers: { 'content-range': `bytes */${content?.length}` },
    }),
  conflict: 'The request conflicts with the state of the resource',
}

/** The error for a walk that ended at 400 or above. */
export function refusal(exchange: Exchange, { status, from }: End): Eventually<HttpError> {
  const reason = REASONS[from]
  return typeof reason === 'function' ? reason(exchange, status) : new HttpError(status, reason)
}

export function notFound({ request }: Pick<Exchange, 'request'>): HttpError {
  return new HttpError(404, `There is nothing at ${request.path}`)
}

/** The precondition that this resource, as it is now, can meet. A weak tag never meets If-Match. */
async function usableCondition(exchange: Exchange): Promise<string> {
  if (!exchange.answers.resourceExists) return 'If-None-Match: *'
  const tag = (await exchange.ask('generateEtag')) ?? undefined
  if (tag !== undefined && !formatTag(tag, '').startsWith('W/')) return 'If-Match with the ETag that you have'
  return (await exchange.ask('lastModified'))
    ? 'If-Unmodified-Since with the Last-Modified that you have'
    : 'If-Match: *'
}

function unacceptedType(exchange: Exchange, status: number): HttpError {
  const { method, body } = exchange.request
  const accepted = rangesOf(exchange.answers.contentTypesAccepted)
  if (accepted.length === 0) return new HttpError(status, `This resource accepts no content by ${method}`)
  const list = accepted.join(', ')
  const sent = exchange.incoming.header('content-type') ? `The type ${body.type}` : 'Content with no Content-Type'
  return new HttpError(status, `${sent} is not accepted: send ${list}`, {
    headers: { accept: list, [ACCEPT_FIELDS.get(method) ?? 'accept']: list },
    extensions: { accepted },
  })
}
