import { createRequire } from 'node:module'
import { ACTIVITY_STREAMS, type AsObject, EXTENSIONS, isObject, SECURITY } from './document.js'

export const RDF = 'http://www.w3.org/1999/02/22-rdf-syntax-ns#'
export const XSD = 'http://www.w3.org/2001/XMLSchema#'

/** What a key or a type of our `@context` stands for. */
export interface Term {
  iri: string
  /** `@id` where a string is an IRI, else the datatype of its literals. */
  type?: string
  container?: string
}

// Neither package has types.
const require = createRequire(import.meta.url)
const activityStreams: { '@context': AsObject } = require('activitystreams-context')
const security: { '@context': AsObject } = require('@digitalbazaar/security-context').contexts.get(SECURITY)

const definitions = new Map(Object.entries({ ...activityStreams['@context'], ...security['@context'], ...EXTENSIONS }))

export const PREFIXES: ReadonlyMap<string, string> = new Map(
  [...definitions].flatMap(([name, iri]) => (typeof iri === 'string' && /[#/]$/.test(iri) ? [[name, iri]] : [])),
)

export const TERMS: ReadonlyMap<string, Term> = new Map(
  [...definitions]
    .filter(([name]) => !name.startsWith('@') && !PREFIXES.has(name))
    .map(([name, definition]) => [name, termOf(definition)]),
)

const NAMES = new Map([
  ...[...TERMS]
    .filter(([name]) => !/Map$|^(orderedItems|id|type)$/.test(name))
    .map(([name, { iri }]) => [iri, name] as const),
  // Mobilizon's context redefines this key.
  [`${EXTENSIONS.sc}location`, 'location'],
])

/** Our key or type name for an IRI, if it has one. */
export function nameOf(iri: string): string | undefined {
  return NAMES.get(iri)
}

/** Writes out `prefix:name`, by a document's own prefixes or else ours. */
export function expandPrefix(name: string, own: AsObject = {}): string {
  const colon = name.indexOf(':')
  if (colon < 0) return name
  const namespace = own[name.slice(0, colon)] ?? PREFIXES.get(name.slice(0, colon))
  return typeof namespace === 'string' ? namespace + name.slice(colon + 1) : name
}

/** Peers write the context's address with `http:` too, and with a trailing `#` or `.jsonld`. */
export function isActivityStreamsContext(context: unknown): boolean {
  return (
    typeof context === 'string' && context.replace(/^http:/, 'https:').replace(/(#|\.jsonld)$/, '') === ACTIVITY_STREAMS
  )
}

/** The context at an address. None is ever fetched: several common ones are dead, so an unknown one defines nothing. */
export function bundledContext(address: string): AsObject {
  if (isActivityStreamsContext(address)) return activityStreams
  return address === SECURITY ? security : { '@context': {} }
}

function termOf(definition: unknown): Term {
  const fields = isObject(definition) ? definition : { '@id': definition }
  const field = (keyword: string): string | undefined =>
    keyword in fields ? expandPrefix(String(fields[keyword])) : undefined
  return { iri: field('@id') ?? '', type: field('@type'), container: field('@container') }
}
