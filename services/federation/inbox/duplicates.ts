import { createHash } from 'node:crypto'
import { type StoredDocument, selectActivities } from '../../store/federation/documents.js'
import type { Transaction } from '../../store/store.js'
import { NEVER_SEEN, storeOrFindEarlier } from '../ownership/owners.js'
import { type AsObject, isObject } from '../vocabulary/document.js'

/** While one of these stands, another with its id and its object says nothing new, however it is worded. */
const SAID_ONCE = ['Create', 'Delete', 'Like', 'Announce']

export interface Kept {
  stored: StoredDocument
  isRepeat: boolean
}

/**
 * Stores a server's activity, unless it came before. An id alone does not tell: Mobilizon gives a Create and all its
 * Updates one id, Misskey every unfollow of one actor, and Mastodon every Accept that it sends again.
 */
export async function keepOnce(transaction: Transaction, stored: StoredDocument): Promise<Kept> {
  const earlier = await storeOrFindEarlier(transaction, stored)
  if (!earlier) return { stored, isRepeat: false }
  const isSame = earlier.type === NEVER_SEEN || digestOf(earlier.document) === digestOf(stored.document)
  if (isSame) return { stored: earlier, isRepeat: true }
  const alike = SAID_ONCE.includes(stored.type) ? await selectActivities(transaction, stored) : []
  const standing = alike.find(({ document }) => document.id === stored.document.id)
  if (standing) return { stored: standing, isRepeat: true }
  const variant = { ...stored, iri: contentKey(stored.iri, stored.document) }
  const repeated = await storeOrFindEarlier(transaction, variant)
  return { stored: repeated ?? variant, isRepeat: repeated !== undefined }
}

/** Where to keep an activity that its id does not tell from others. */
export function contentKey(id: string, ...content: AsObject[]): string {
  return `${id}${id.includes('#') ? '-' : '#'}${digestOf(...content)}`
}

/** A sender may order the keys, and sign, anew for each delivery. */
function digestOf(...documents: AsObject[]): string {
  const unsigned = documents.map(({ signature: _signature, proof: _proof, ...content }) => content)
  const json = JSON.stringify(unsigned, (_key, value: unknown) =>
    isObject(value) ? Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1))) : value,
  )
  return createHash('sha256').update(json).digest('hex').slice(0, 32)
}
