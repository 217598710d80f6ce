import type { Exchange } from '../graph/exchange.js'
import type { Method } from '../resource.js'
import { type Fields, fieldsFrom } from '../syntax/field.js'
import { ACCEPT_FIELDS, rangesOf } from './acceptance.js'

export function isKnown(exchange: Exchange): boolean {
  return exchange.answers.knownMethods.includes(exchange.request.method)
}

export function isAllowed(exchange: Exchange): boolean {
  const { method } = exchange.request
  const allowed = exchange.answers.allowedMethods
  return allowed.includes(method) || method === 'OPTIONS' || (method === 'HEAD' && allowed.includes('GET'))
}

/** The value of an Allow field. */
export function formatAllow(allowed: readonly Method[]): string {
  const methods = allowed.flatMap((method) => (method === 'GET' ? ['GET', 'HEAD'] : [method]))
  return [...new Set([...methods, 'OPTIONS'])].join(', ')
}

export async function answerOptions(exchange: Exchange): Promise<void> {
  const allowed = exchange.answers.allowedMethods
  const fields: Fields = { allow: formatAllow(allowed) }
  for (const [method, name] of ACCEPT_FIELDS) {
    const ranges = allowed.includes(method) ? rangesOf(await exchange.call('contentTypesAccepted', method)) : []
    if (ranges.length > 0) fields[name] = ranges.join(', ')
  }
  exchange.fields = { ...fields, ...fieldsFrom(exchange.answers.options) }
}
