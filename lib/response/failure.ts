import { formatAllow } from '../decisions/methods.js'
import { bestType, typesOf } from '../decisions/negotiation.js'
import { DEFAULTS } from '../graph/defaults.js'
import type { Exchange } from '../graph/exchange.js'
import { HttpError } from '../http-error.js'
import { addVary, fieldsFrom } from '../syntax/field.js'
import { discard, serialised, toContent } from './content.js'
import { PROBLEM_JSON, problemDocument, problemProviders } from './problem.js'
import { contentReply, emptyReply, type Reply } from './reply.js'

/** What a resource may have said of a representation that is now not sent. */
const ABOUT_REPRESENTATION = /^(?:content-(?!security-policy)|etag$|last-modified$|expires$|location$|repr-digest$)/

/** Tells the client of an error, in a type that it accepts. */
export async function errorReply(exchange: Exchange, error: HttpError): Promise<Reply> {
  exchange.error = error
  discard(exchange.content)
  dropRepresentationFields(exchange.added)
  // The first nodes refuse before `cors` is asked, and a script must be able to read their errors too.
  await exchange.askDirectly('cors')

  // RFC 9110 requires these two, whether the graph refused or a callback threw.
  const fields = fieldsFrom(error.headers)
  if (error.status === 401) fields['www-authenticate'] ??= (await exchange.ask('challenge')) ?? DEFAULTS.challenge
  if (error.status === 405) fields.allow ??= formatAllow(await exchange.askDirectly('allowedMethods'))

  const providers = (await exchange.call('errorTypesProvided', error)) ?? problemProviders(error)
  const { errorPage } = exchange.route.settings
  if (errorPage && !exchange.plan.overrides.has('errorTypesProvided'))
    providers['text/html'] = () => errorPage(error, { request: exchange.request, headers: exchange.headers })
  const types = typesOf(providers)
  const type = bestType(exchange.incoming.header('accept'), types) ?? types[0]
  const provider = type && providers[type]
  if (!provider) return emptyReply(error.status, fields)
  if (types.length > 1) addVary(fields, 'Accept')
  exchange.content = await toContent(await exchange.run('provider', provider), type)
  return contentReply(exchange, error.status, fields, exchange.content)
}

/** Turns whatever a callback threw into the error to send. */
export async function asHttpError(exchange: Exchange, thrown: unknown): Promise<HttpError> {
  exchange.trace?.end()
  if (exchange.bodyFailure instanceof HttpError) return exchange.bodyFailure
  if (thrown instanceof HttpError && thrown.status !== 500) return thrown
  let error = thrown
  try {
    if (!(thrown instanceof HttpError)) error = await exchange.call('handleException', thrown)
    return error instanceof HttpError ? error : internalError()
  } finally {
    const isHandled = error instanceof HttpError && error.status !== 500
    if (!isHandled && !isAbandoned(exchange, thrown)) exchange.report(thrown)
  }
}

/** For when the resource fails even at telling of a failure: this asks it nothing. */
export function lastResort(exchange: Exchange, thrown: unknown): Reply {
  discard(exchange.content)
  const error = thrown instanceof HttpError ? thrown : internalError()
  if (error.status === 500) exchange.report(thrown)
  const { data, length } = serialised(problemDocument(new HttpError(error.status, error.detail)))
  const fields = { 'content-type': PROBLEM_JSON, 'content-length': String(length) }
  return { status: error.status, fields, body: exchange.request.method === 'HEAD' ? undefined : String(data) }
}

function internalError(): HttpError {
  return new HttpError(500, 'The server met an error of its own, and has logged it')
}

/** Work that stopped because the client left is nobody's fault. */
function isAbandoned({ request }: Exchange, thrown: unknown): boolean {
  const wasCutShort =
    thrown instanceof Error && (thrown.name === 'AbortError' || /premature close/i.test(thrown.message))
  return wasCutShort && request.signal.aborted
}

function dropRepresentationFields(added: Headers | undefined): void {
  if (!added) return
  for (const name of [...added.keys()]) if (ABOUT_REPRESENTATION.test(name)) added.delete(name)
  if (!/no-store|no-cache|private/.test(added.get('cache-control') ?? '')) added.delete('cache-control')
}
