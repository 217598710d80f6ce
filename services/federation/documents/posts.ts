import { deleteItems, deleteItemsOwnedBy, insertItem } from '../../store/federation/collections.js'
import {
  deleteDocumentsOwnedBy,
  type StoredDocument,
  selectDocument,
  updateDocument,
} from '../../store/federation/documents.js'
import type { Reader, Transaction } from '../../store/store.js'
import { cancelDeliveries, carriesText, RETRACTIONS } from '../delivery/cancellation.js'
import { actorPart, type Iris, objectPart } from '../iris.js'
import { endAllFollows } from '../relations/follows.js'
import { isActivity } from '../vocabulary/activity-types.js'
import { type AsObject, idOf, idsOf, isPublic, typesOf } from '../vocabulary/document.js'
import { inWireForm } from '../vocabulary/wire-form.js'
import { EVERYONE, readersOf, scopesOf, withoutBlindRecipients } from './audience.js'

/** An object of a local actor as we keep it, with its collections and without its blind recipients. */
export function localPost(actor: string, iri: string, object: AsObject): StoredDocument {
  const { id: _id, ...properties } = inWireForm(withoutBlindRecipients(object))
  return {
    iri,
    owner: actor,
    type: typesOf(object)[0] ?? 'Object',
    readers: readersOf(object, actorPart(actor, 'followers')),
    document: {
      id: iri,
      ...properties,
      attributedTo: actor,
      likes: objectPart(iri, 'likes'),
      shares: objectPart(iri, 'shares'),
      replies: objectPart(iri, 'replies'),
    },
  }
}

/** The collection of a local actor's objects, or of those of one type. */
export function postsCollection(actor: string, type?: string): string {
  return actorPart(actor, 'objects') + (type === undefined ? '' : `?type=${type}`)
}

export async function listPost(transaction: Transaction, post: StoredDocument): Promise<void> {
  for (const type of [undefined, ...typesOf(post.document)]) {
    await insertItem(transaction, postsCollection(post.owner, type), post.iri, scopesOf(post, post.owner))
  }
}

/** Lists a local activity in its outbox. With Public only in `cc` it is unlisted, and stays out of `public`. */
export async function listActivity(transaction: Transaction, iris: Iris, activity: StoredDocument): Promise<void> {
  const { iri, owner, document } = activity
  await insertItem(transaction, actorPart(owner, 'outbox'), iri, scopesOf(activity, owner))
  const isListed = activity.readers.includes(EVERYONE) && idsOf([document.to, document.audience].flat()).some(isPublic)
  if (isListed) await insertItem(transaction, iris.public, iri, [EVERYONE])
}

/** A local object that can be liked, shared or answered. */
export async function findLocalPost(
  reader: Reader,
  iris: Iris,
  iri: string | undefined,
): Promise<StoredDocument | undefined> {
  const stored = iri !== undefined && iris.isLocal(iri) ? await selectDocument(reader, iri) : undefined
  return stored && stored.deletedAt === undefined && !isActivity(stored.document) ? stored : undefined
}

export function tombstone(id: string, formerType: string | undefined, deletedAt: number): AsObject {
  return { id, type: 'Tombstone', formerType, deleted: new Date(deletedAt).toISOString() }
}

/** Replaces an object with a Tombstone, which the same readers see, and takes it out of every collection and the queue. */
export async function erasePost(transaction: Transaction, post: StoredDocument, now: number): Promise<void> {
  // The Delete of a reply is forwarded as the reply was, so the Tombstone keeps its place in the thread.
  const document = { ...tombstone(post.iri, post.type, now), inReplyTo: idOf(post.document.inReplyTo) }
  await updateDocument(transaction, { ...post, document, deletedAt: now })
  await deleteItems(transaction, post.iri)
  await cancelDeliveries(transaction, { about: post.iri }, (type) => carriesText(type) || type === 'Add')
}

/** Erases a deleted actor's posts, activities and follows, except `deletion`, the Delete of the actor itself. */
export async function eraseActor(transaction: Transaction, actor: string, deletion: string): Promise<void> {
  await cancelDeliveries(transaction, { sender: actor }, (type) => !RETRACTIONS.includes(type))
  await cancelDeliveries(transaction, { author: actor }, carriesText)
  await endAllFollows(transaction, actor)
  await deleteItemsOwnedBy(transaction, actor, deletion)
  await deleteDocumentsOwnedBy(transaction, actor, deletion)
}
