import type { Iris } from '../iris.js'
import { type AsObject, hasType, idOf, idsOf, isObject, sameOrigin, valuesOf } from '../vocabulary/document.js'

const AUTHORSHIP = ['actor', 'attributedTo']
/** An emoji, a picture or a place often has its id on another host, and claims no author. */
const AUTHORLESS_TYPES = ['tag', 'attachment', 'icon', 'image', 'location']

/** Everyone whom a document names as its author. */
export function authorsOf(document: AsObject): string[] {
  return [...new Set(AUTHORSHIP.flatMap((key) => idsOf(document[key])))]
}

/**
 * What the server of `speaker` can vouch for in a document of its own. Authors of other servers are left out. At any
 * depth, what belongs or is attributed to another server is cut down to its id, and left out if it has none.
 */
export function withoutForeignClaims(iris: Iris, speaker: string, document: AsObject): AsObject {
  const isOwn = (iri: string | undefined): boolean =>
    iri === speaker || (iri !== undefined && !iris.isLocal(iri) && sameOrigin(iri, speaker))

  function screened(holder: AsObject): AsObject {
    const kept = { ...holder }
    for (const key in holder) {
      const property = holder[key]
      // In a language map, `id` is Indonesian.
      if (!AUTHORSHIP.includes(key) && (typeof property !== 'object' || key.endsWith('Map'))) continue
      const value = screenedValue(holder, key, property)
      if (value === undefined) delete kept[key]
      else kept[key] = value
    }
    return kept
  }

  function screenedValue(holder: AsObject, key: string, value: unknown): unknown {
    if (Array.isArray(value)) {
      const values = valuesOf(value.map((one) => screenedValue(holder, key, one)))
      return key === 'actor' && values.length < 2 ? values[0] : values
    }
    if (AUTHORSHIP.includes(key) && !isOwn(idOf(value))) return undefined
    if (!isObject(value)) return value
    if (key === 'actor') return idOf(value)
    const id = typeof value.id === 'string' ? value.id : undefined
    const authors = authorsOf(value)
    if (id !== undefined && !isOwn(id)) {
      const isAuthorless = AUTHORLESS_TYPES.includes(key) && !iris.isLocal(id) && authors.length === 0 && !value.content
      return isAuthorless ? screened(value) : id
    }
    if (authors.every(isOwn)) return screened(value)
    // An answer may name our Follow by its pair of actors alone.
    const isAnswered = hasType(holder, 'Accept', 'Reject') && hasType(value, 'Follow')
    return isAnswered ? { type: 'Follow', actor: idOf(value.actor), object: idOf(value.object) } : id
  }

  return screened(document)
}
