import { Refusal } from '../../refusal.js'
import { ADDRESSING, type AsObject, hasType, isObject, objectsOf, valuesOf } from './document.js'
import type { Provenance } from './provenance.js'
import { TERMS, XSD } from './terms.js'

/** What a property must be, and the test of that. */
type Rule = [expected: string, holds: (value: unknown) => boolean]

/** Some indexes hold several IRIs in a row, of which PostgreSQL allows 2704 bytes. */
export const MAX_ID_BYTES = 800
const IRI = /^([a-z][a-z\d+.-]*|_):[^\p{Cc}\p{Cs}]+$/iu
/** RFC 5646 section 2.1, without the grandfathered tags. */
export const LANGUAGE_TAG =
  /^([a-z]{2,3}(-[a-z]{3}){0,3}(-[a-z]{4})?(-([a-z]{2}|\d{3}))?(-([a-z\d]{5,8}|\d[a-z\d]{3}))*(-[a-wyz\d](-[a-z\d]{2,8})+)*(-x(-[a-z\d]{1,8})+)?|x(-[a-z\d]{1,8})+)$/i
/** ActivityStreams Core section 2.3: RFC 3339, but the seconds may be left out. */
const DATE_TIME = /^(\d{4}-\d\d-\d\d)T\d\d:\d\d(:\d\d(\.\d+)?)?(Z|[+-]\d\d:\d\d)$/i

const isText = (value: unknown): value is string => typeof value === 'string'
const isIri = (value: unknown): value is string => isText(value) && IRI.test(value)
const isId = (value: unknown): boolean =>
  isIri(value) && !value.includes(' ') && Buffer.byteLength(value) <= MAX_ID_BYTES
const isName = (value: unknown): boolean => isText(value) && /^[^\p{Cc}\p{Cs}]{1,500}$/u.test(value)
const isNumber = (value: unknown): boolean =>
  (typeof value === 'number' || isText(value)) && Number.isFinite(Number(value))
const each =
  (holds: Rule[1]): Rule[1] =>
  (property) =>
    valuesOf(property).every(holds)

function isDateTime(value: unknown): boolean {
  const day = isText(value) && !Number.isNaN(Date.parse(value)) && DATE_TIME.exec(value)?.[1]
  // `Date.parse` rolls 30 February over into March.
  return isText(day) && new Date(day).toISOString().startsWith(day)
}

function rules(keys: Iterable<string>, rule: Rule): [string, Rule][] {
  return [...keys].map((key) => [key, rule])
}

function termsOfType(...types: string[]): string[] {
  return [...TERMS].filter(([, { type }]) => type !== undefined && types.includes(type)).map(([name]) => name)
}

const TEXTS = ['name', 'summary', 'content']
const MAPS = TEXTS.map((key) => `${key}Map`)
const TIMES = ['published', 'updated', 'startTime', 'endTime', 'deleted']
/** These may hold a term of the vocabulary, such as `IsContact`, in place of an IRI. */
const TERM_VALUED = ['relationship', 'formerType']
const PARTIES = ['actor', 'object', 'target', 'attributedTo', 'inReplyTo', 'inbox', 'sharedInbox', 'followers']

const FROM_SERVERS = new Map<string, Rule>([
  ['id', [`an absolute IRI of at most ${MAX_ID_BYTES} bytes`, isId]],
  ['type', ['a name or a list of names', each(isName)]],
  ...rules(
    [...PARTIES, ...ADDRESSING],
    [
      `an object, an absolute IRI of at most ${MAX_ID_BYTES} bytes, or a list of them`,
      each((value) => (isObject(value) ? value.id != null || value.href == null || isId(value.href) : isId(value))),
    ],
  ),
  ...rules([...TEXTS, 'mediaType', 'preferredUsername'], ['a string', isText]),
  ...rules(MAPS, ['an object of strings by language', (map) => isObject(map) && each(isText)(Object.values(map))]),
  ...rules(TIMES, ['a date and time', (value) => isText(value) && !Number.isNaN(Date.parse(value))]),
])

const FROM_CLIENTS = new Map<string, Rule>([
  ...rules(
    termsOfType('@id').filter((key) => !TERM_VALUED.includes(key)),
    ['an absolute IRI, an object or a list of them', each((value) => isIri(value) || isObject(value))],
  ),
  ...rules(termsOfType(`${XSD}float`, `${XSD}nonNegativeInteger`), ['a number', isNumber]),
  ...FROM_SERVERS,
  ...rules(TIMES, ['a date and time with a zone, such as 2030-01-31T19:00:00Z', isDateTime]),
  ...rules(MAPS, [
    'an object of strings by language tag (RFC 5646)',
    (map) => isObject(map) && Object.entries(map).every(([tag, text]) => LANGUAGE_TAG.test(tag) && isText(text)),
  ]),
])

/** Refuses a document in which a property of the vocabulary has the wrong shape. `null` counts as absent. */
export function validate(object: AsObject, from: Provenance['from'], path = ''): void {
  if (object.id === null) delete object.id
  for (const key in object) {
    const value = object[key]
    if (value === null || !TERMS.has(key)) continue
    const rule = (from === 'client' ? FROM_CLIENTS : FROM_SERVERS).get(key)
    if (rule && !rule[1](value)) throw new Refusal('invalid', `${path}${key} must be ${rule[0]}`)
    if (typeof value !== 'object' || MAPS.includes(key)) continue
    if (isObject(value)) validate(value, from, `${path}${key}.`)
    else
      for (const [index, item] of valuesOf(value).entries())
        if (isObject(item)) validate(item, from, `${path}${key}[${index}].`)
  }
  if (from === 'client') validateCollection(object, path)
}

/** ActivityStreams Core section 2.1.3. */
function validateCollection(object: AsObject, path: string): void {
  const isOrdered = hasType(object, 'OrderedCollection', 'OrderedCollectionPage')
  if (!isOrdered && !hasType(object, 'Collection', 'CollectionPage')) return
  const [right, wrong] = isOrdered ? ['orderedItems', 'items'] : ['items', 'orderedItems']
  if (wrong in object)
    throw new Refusal('invalid', `${path}${wrong} does not fit this type of collection: use ${right}`)
  for (const key of ['first', 'last', 'current', 'next', 'prev']) {
    const isPage = (page: AsObject): boolean =>
      page.type === undefined || hasType(page, 'CollectionPage', 'OrderedCollectionPage', 'Link')
    if (!objectsOf(object[key]).every(isPage)) throw new Refusal('invalid', `${path}${key} must be a page or a Link`)
  }
}
