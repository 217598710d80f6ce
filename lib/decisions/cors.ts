import type { Exchange } from '../graph/exchange.js'
import type { Cors } from '../resource.js'
import { addVary, type Fields } from '../syntax/field.js'
import { formatAllow } from './methods.js'

export function isPreflight({ incoming, answers }: Exchange): boolean {
  if (answers.cors) checkCors(answers.cors)
  return (
    incoming.method === 'OPTIONS' &&
    incoming.header('origin') !== undefined &&
    incoming.header('access-control-request-method') !== undefined
  )
}

/** The CORS fields are added last, but a mistake in them must stop the request before it changes anything. */
function checkCors({ origins, credentials, expose }: Cors): void {
  if (origins === '*' && credentials) {
    throw new TypeError(
      "cors() cannot give credentials to '*', as any site could then act as the user: list the origins",
    )
  }
  if (expose != null && !Array.isArray(expose))
    throw new TypeError("cors() must give expose as a list, such as ['ETag']")
}

export function answerPreflight(exchange: Exchange): void {
  const cors = exchange.answers.cors
  if (!cors || !allowedOrigin(cors, exchange)) return
  const fields: Fields = { 'access-control-allow-methods': formatAllow(exchange.answers.allowedMethods) }
  // The fields are named one by one, since a `*` would not cover Authorization.
  const headers = cors.headers?.join(', ') ?? exchange.incoming.header('access-control-request-headers')
  if (headers) fields['access-control-allow-headers'] = headers
  if (!cors.headers) addVary(fields, 'Access-Control-Request-Headers')
  if (cors.maxAge !== undefined) fields['access-control-max-age'] = String(cors.maxAge)
  exchange.fields = fields
}

/** Adds what lets another origin's script read the response. */
export function share(fields: Fields, cors: Cors, exchange: Exchange): void {
  if (cors.origins !== '*') addVary(fields, 'Origin')
  const origin = allowedOrigin(cors, exchange)
  if (!origin) return
  fields['access-control-allow-origin'] = origin
  if (cors.credentials) fields['access-control-allow-credentials'] = 'true'
  const exposed = Array.isArray(cors.expose) ? cors.expose.join(', ') : 'ETag, Location'
  if (exposed) fields['access-control-expose-headers'] = exposed
}

function allowedOrigin({ origins, credentials }: Cors, { incoming }: Exchange): string | undefined {
  if (origins !== '*') return [origins].flat().find((origin) => origin === incoming.header('origin'))
  return credentials ? undefined : '*'
}
