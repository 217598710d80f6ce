import type { Exchange } from '../graph/exchange.js'
import type { Answers, Method } from '../resource.js'
import { type Fields, fieldsFrom } from '../syntax/field.js'
import { ACCEPT_FIELDS, rangesOf } from './acceptance.js'

export function isKnown({ knownMethods }: Answers, method: Method): boolean {
  return knownMethods.includes(method)
}

export function isAllowed({ allowedMethods: allowed }: Answers, method: Method): boolean {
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
