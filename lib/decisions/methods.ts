import { DEFAULTS } from '../graph/defaults.js'
import type { Exchange } from '../graph/exchange.js'
import type { Answers, Method } from '../resource.js'
import { type Fields, fieldsFrom } from '../syntax/field.js'
import { warn } from '../warn.js'
import { ACCEPT_FIELDS, rangesOf } from './acceptance.js'

export function isKnown({ knownMethods }: Answers, method: Method): boolean {
  return knownMethods.includes(method)
}

export function isAllowed({ allowedMethods: allowed }: Answers, method: Method): boolean {
  return allowed.includes(method) || method === 'OPTIONS' || (method === 'HEAD' && allowed.includes('GET'))
}

/** Method names are case-sensitive (RFC 9110 §9.1), so `get` allows nothing that a client sends. */
export function warnOfLowerCase(callback: string, methods: readonly Method[]): void {
  for (const method of methods) {
    const capitals = String(method).toUpperCase()
    if (method !== capitals && DEFAULTS.knownMethods.includes(capitals)) {
      warn(`${callback}() gave '${method}', which matches no request: write '${capitals}'`)
    }
  }
}

/** The value of an Allow field. */
export function formatAllow(allowed: readonly Method[]): string {
  warnOfLowerCase('allowedMethods', allowed)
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
