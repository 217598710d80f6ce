import type { AsObject } from './document.js'
import { type Term, XSD } from './terms.js'

const NUMERIC = new Set(
  ['integer', 'nonNegativeInteger', 'int', 'long', 'decimal', 'float', 'double'].map((name) => XSD + name),
)

/** A value of expanded JSON-LD as plain JSON. Under a property that we do not know, no tag or datatype is lost. */
export function literalOf(literal: AsObject, term: Term | undefined): unknown {
  const { '@value': value, '@type': datatype, '@language': language } = literal
  if (datatype === `${XSD}boolean` && /^(true|false|0|1)$/.test(String(value))) return /true|1/.test(String(value))
  const isNumber = term
    ? NUMERIC.has(String(datatype))
    : datatype === `${XSD}integer` && Number.isSafeInteger(Number(value))
  if (isNumber && value !== '' && Number.isFinite(Number(value))) return Number(value)
  if (term || datatype === '@json' || (datatype === undefined && language === undefined)) return value
  return datatype === undefined ? { '@value': value, '@language': language } : { '@value': value, '@type': datatype }
}

/** `name`, `summary` or `content`, and its language map. The plain key is always set, since most peers read only that. */
export function textProperties(key: string, literals: AsObject[]): AsObject {
  const isTagged = (literal: AsObject): boolean => (literal['@language'] ?? 'und') !== 'und'
  const textOf = (literal: AsObject): unknown => literal['@value'] ?? {}
  const tagged = literals.filter(isTagged)
  const plain = literals.filter((literal) => !isTagged(literal))
  const texts = [...new Set((plain.length > 0 ? plain : tagged.slice(0, 1)).map(textOf))]
  const translations = Object.fromEntries(tagged.map((literal) => [literal['@language'], textOf(literal)]))
  return { [key]: texts.length > 1 ? texts : texts[0], ...(tagged.length > 0 && { [`${key}Map`]: translations }) }
}
