import { createHash } from 'node:crypto'
import { type StoredDocument, selectActivities } from '../../store/federation/documents.js'
import type { Transaction } from '../../store/store.js'
import { NEVER_SEEN, storeOrFindEarlier } from '../ownership/owners.js'
import { type AsObject, isObject } from '../vocabulary/document.js'

/** For these types, an activity with the id and object of an active one is a duplicate, even if the rest differs. */
const UNIQUE_BY_ID_AND_OBJECT = ['Create', 'Delete', 'Like', 'Announce']

export interface Kept {
  stored: StoredDocument
  isRepeat: boolean
}

/**
 * Stores a remote activity unless it is a duplicate. Ids are not unique: Mobilizon uses one id for a Create and all its
 * Updates, Misskey for every unfollow of one actor, and Mastodon for every Accept that it sends again.
 */
export async function storeUnlessDuplicate(transaction: Transaction, stored: StoredDocument): Promise<Kept> {
  const earlier = await storeOrFindEarlier(transaction, stored)
  if (!earlier) return { stored, isRepeat: false }
  const isSame = earlier.type === NEVER_SEEN || digestOf(earlier.document) === digestOf(stored.document)
  if (isSame) return { stored: earlier, isRepeat: true }
  const similar = UNIQUE_BY_ID_AND_OBJECT.includes(stored.type) ? await selectActivities(transaction, stored) : []
  const active = similar.find(({ document }) => document.id === stored.document.id)
  if (active) return { stored: active, isRepeat: true }
  const variant = { ...stored, iri: contentKey(stored.iri, stored.document) }
  const repeated = await storeOrFindEarlier(transaction, variant)
  return { stored: repeated ?? variant, isRepeat: repeated !== undefined }
}

/** The storage key for an activity whose id is not unique. */
export function contentKey(id: string, ...content: AsObject[]): string {
  return `${id}${id.includes('#') ? '-' : '#'}${digestOf(...content)}`
}

/** Ignores key order and signatures, which a sender may change with each delivery. */
function digestOf(...documents: AsObject[]): string {
  const unsigned = documents.map(({ signature: _signature, proof: _proof, ...content }) => content)
  const json = JSON.stringify(unsigned, (_key, value: unknown) =>
    isObject(value) ? Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1))) : value,
  )
  return createHash('sha256').update(json).digest('hex').slice(0, 32)
}
