export const ACTIVITY_STREAMS = 'https://www.w3.org/ns/activitystreams'
export const SECURITY = 'https://w3id.org/security/v1'
export const PUBLIC = `${ACTIVITY_STREAMS}#Public`

/** An ActivityStreams object whose keys mean what `CONTEXT` says. Any property may be one value or a list. */
export interface AsObject {
  id?: string
  type?: string | string[]
  [property: string]: unknown
}

/** The terms of Mastodon, Mobilizon, FEP-8a8e and FEP-044f, under the IRIs that those give them. */
export const EXTENSIONS = {
  toot: 'http://joinmastodon.org/ns#',
  sc: 'http://schema.org#',
  mz: 'https://joinmobilizon.org/ns#',
  gts: 'https://gotosocial.org/ns#',
  ical: 'http://www.w3.org/2002/12/cal/ical#',
  Hashtag: 'as:Hashtag',
  sensitive: 'as:sensitive',
  manuallyApprovesFollowers: 'as:manuallyApprovesFollowers',
  alsoKnownAs: { '@id': 'as:alsoKnownAs', '@type': '@id' },
  movedTo: { '@id': 'as:movedTo', '@type': '@id' },
  featured: { '@id': 'toot:featured', '@type': '@id' },
  discoverable: 'toot:discoverable',
  indexable: 'toot:indexable',
  blurhash: 'toot:blurhash',
  focalPoint: { '@id': 'toot:focalPoint', '@container': '@list' },
  Emoji: 'toot:Emoji',
  PropertyValue: 'sc:PropertyValue',
  value: 'sc:value',
  VirtualLocation: 'sc:VirtualLocation',
  PostalAddress: 'sc:PostalAddress',
  address: 'sc:address',
  streetAddress: 'sc:streetAddress',
  postalCode: 'sc:postalCode',
  addressLocality: 'sc:addressLocality',
  addressRegion: 'sc:addressRegion',
  addressCountry: 'sc:addressCountry',
  timezone: 'mz:timezone',
  uuid: 'sc:identifier',
  joinMode: 'mz:joinMode',
  externalParticipationUrl: 'mz:externalParticipationUrl',
  status: 'ical:status',
  eventStatus: 'https://w3id.org/fep/8a8e/eventStatus',
  inLanguage: 'sc:inLanguage',
  contentSize: 'sc:contentSize',
  QuoteRequest: 'https://w3id.org/fep/044f#QuoteRequest',
  QuoteAuthorization: 'https://w3id.org/fep/044f#QuoteAuthorization',
  interactionPolicy: { '@id': 'gts:interactionPolicy', '@type': '@id' },
  canQuote: { '@id': 'gts:canQuote', '@type': '@id' },
  automaticApproval: { '@id': 'gts:automaticApproval', '@type': '@id' },
  interactingObject: { '@id': 'gts:interactingObject', '@type': '@id' },
  interactionTarget: { '@id': 'gts:interactionTarget', '@type': '@id' },
}

/** The `@context` of everything that we send. */
export const CONTEXT = [ACTIVITY_STREAMS, SECURITY, EXTENSIONS]

export const ADDRESSING = ['to', 'cc', 'bto', 'bcc', 'audience'] as const

export function withContext(document: AsObject): AsObject {
  return { '@context': CONTEXT, ...document }
}

export function isObject(value: unknown): value is AsObject {
  return typeof value === 'object' && value !== null && !Array.isArray(value)
}

/** ActivityPub section 5.6: compaction gives the public collection three spellings. */
export function isPublic(iri: unknown): boolean {
  return iri === PUBLIC || iri === 'as:Public' || iri === 'Public'
}

/** A property's values, whether it holds none, one or a list. */
export function valuesOf(property: unknown): unknown[] {
  return (Array.isArray(property) ? property : [property]).filter((value) => value !== undefined && value !== null)
}

/** The IRIs that a property names: directly, as an embedded object's `id`, or as a Link's `href`. */
export function idsOf(property: unknown): string[] {
  return valuesOf(property)
    .map((value) => (isObject(value) ? (value.id ?? value.href) : value))
    .filter((iri) => typeof iri === 'string')
}

export function idOf(property: unknown): string | undefined {
  return idsOf(property)[0]
}

/** The objects that a property embeds. */
export function objectsOf(property: unknown): AsObject[] {
  return valuesOf(property).filter(isObject)
}

export function objectOf(property: unknown): AsObject | undefined {
  return objectsOf(property)[0]
}

export function typesOf(document: AsObject): string[] {
  return valuesOf(document.type).filter((type) => typeof type === 'string')
}

export function hasType(document: AsObject, ...types: string[]): boolean {
  return typesOf(document).some((type) => types.includes(type))
}

/** A natural-language property, or else the first entry of its language map. */
export function textOf(document: AsObject, property: 'name' | 'summary' | 'content'): string | undefined {
  const translations = Object.values(objectOf(document[`${property}Map`]) ?? {})
  return [document[property], ...translations].find((text) => typeof text === 'string')
}

/** Do both IRIs have one scheme, host and port? An IRI without a host, such as a `urn:`, shares an origin with none. */
export function sameOrigin(one: string | undefined, other: string | undefined): boolean {
  const origin = URL.parse(one ?? '')?.origin ?? 'null'
  return origin !== 'null' && origin === URL.parse(other ?? '')?.origin
}

/** With the port. It is empty where the IRI has none. */
export function hostOf(iri: string): string {
  return URL.parse(iri)?.host ?? ''
}

/** One spelling for an IRI that is not ASCII. Peers write it raw, or percent-encoded in either case (RFC 3987 §3.1). */
export function asUri(iri: string): string {
  if (!/[^ -~]|%/.test(iri)) return iri
  return (URL.parse(iri)?.href ?? iri).replace(/%[\da-f]{2}/gi, (byte) => byte.toUpperCase())
}
