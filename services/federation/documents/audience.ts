import { ADDRESSING, type AsObject, idsOf, isObject, isPublic } from '../vocabulary/document.js'

/** Special values in a document's readers: everyone, and its owner's followers. All other readers are IRIs. */
export const EVERYONE = 'public'
export const FOLLOWERS = 'followers'

/** For one activity. Each named reader of a reply costs a row, and a stranger chooses how many there are. */
export const MOST_READERS = 1000

export interface Addressed {
  owner: string
  readers: string[]
}

/** Everyone whom a document addresses, blind recipients too. `followers` is the IRI of its owner's collection. */
export function readersOf(document: AsObject, followers: string | undefined): string[] {
  const addressed = ADDRESSING.flatMap((field) => idsOf(document[field]))
  return union(addressed.map((iri) => (isPublic(iri) ? EVERYONE : iri === followers ? FOLLOWERS : iri)))
}

export function namedReaders(readers: string[]): string[] {
  return readers.filter((reader) => reader !== EVERYONE && reader !== FOLLOWERS)
}

export function reachesFollowers(readers: string[]): boolean {
  return readers.includes(EVERYONE) || readers.includes(FOLLOWERS)
}

/** The addressing fields of all these documents, merged field by field into lists of IRIs. */
export function addressingOf(...documents: AsObject[]): AsObject {
  const fields = ADDRESSING.map((field) => [field, union(documents.flatMap((one) => idsOf(one[field])))] as const)
  const filled = fields.filter(([, iris]) => iris.length > 0)
  // Lemmy reads `audience` as one IRI.
  return Object.fromEntries(
    filled.map(([field, iris]) => [field, field === 'audience' && iris.length === 1 ? iris[0] : iris]),
  )
}

/** The document with no addressing but the given one. */
export function readdressed(document: AsObject, addressing: AsObject): AsObject {
  const { to: _to, cc: _cc, bto: _bto, bcc: _bcc, audience: _audience, ...rest } = document
  return { ...rest, ...addressing }
}

/** Adds a recipient, unless some field names it already. */
export function alsoAddressed(document: AsObject, field: 'to' | 'cc', iri: string | undefined): AsObject {
  if (iri === undefined || iri === document.actor || readersOf(document, undefined).includes(iri)) return document
  return { ...document, [field]: [...idsOf(document[field]), iri] }
}

/** The addressing of a stored document as it was before its blind recipients were taken out. */
export function originalAddressing(
  { document, readers }: Addressed & { document: AsObject },
  followers: string,
): AsObject {
  const shown = readersOf(document, followers)
  const blind = readers.filter((reader) => !shown.includes(reader))
  const bcc = blind.map((reader) => (reader === FOLLOWERS ? followers : reader === EVERYONE ? 'Public' : reader))
  return addressingOf(document, { bcc })
}

/** ActivityPub section 6: `bto` and `bcc` are never shown, at any depth. */
export function withoutBlindRecipients(document: AsObject): AsObject {
  const shown: AsObject = { ...document }
  if ('bto' in shown) delete shown.bto
  if ('bcc' in shown) delete shown.bcc
  for (const key in shown) if (typeof shown[key] === 'object') shown[key] = withoutBlindAtAnyDepth(shown[key])
  return shown
}

function withoutBlindAtAnyDepth(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(withoutBlindAtAnyDepth)
  return isObject(value) ? withoutBlindRecipients(value) : value
}

/**
 * The scopes under which an item is listed in a collection of `host`. With `scopesSeenBy`, a reader meets each item at
 * most once, so the size of a collection is a sum of at most three counters.
 */
export function scopesOf({ owner, readers }: Addressed, host: string): string[] {
  if (readers.includes(EVERYONE)) return [EVERYONE]
  const named = union([owner, ...namedReaders(readers)])
  if (owner !== host || !readers.includes(FOLLOWERS)) return named.map((reader) => `only ${reader}`)
  return [FOLLOWERS, ...named.filter((reader) => reader !== host).map((reader) => `also ${reader}`)]
}

/** A collection's host counts as one of its followers. */
export function scopesSeenBy(reader: string | undefined, isFollower: boolean): string[] {
  if (reader === undefined) return [EVERYONE]
  return [EVERYONE, isFollower ? FOLLOWERS : `also ${reader}`, `only ${reader}`]
}

export function union(...lists: string[][]): string[] {
  return [...new Set(lists.flat())]
}
