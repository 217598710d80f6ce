import { type AsObject, valuesOf } from './document.js'

const LISTS = ['tag', 'attachment', 'alsoKnownAs']

/**
 * A client's document in the shape that peers expect: no `null`, and a list wherever some of them take nothing else. Gancio answers an
 * empty `tag` with an error (server/api/controller/tag.js).
 */
export function inWireForm(document: AsObject): AsObject {
  const present = Object.entries(document).filter(([key, value]) =>
    key === 'tag' ? valuesOf(value).length > 0 : value != null,
  )
  return Object.fromEntries(present.map(([key, value]) => [key, LISTS.includes(key) ? valuesOf(value) : value]))
}
