import { Refusal } from '../../refusal.js'
import {
  insertDocument,
  type StoredDocument,
  selectDocument,
  updateDocument,
} from '../../store/federation/documents.js'
import type { Transaction } from '../../store/store.js'
import type { Lookups, WriteContext } from '../activities/rules.js'
import type { LocalActor } from '../actors/actors.js'
import { tombstone } from '../documents/posts.js'
import { maySee } from '../documents/visibility.js'
import { type AsObject, hasType, idOf, idsOf, sameOrigin, typesOf } from '../vocabulary/document.js'

/** The stored type of something that we heard was deleted or undone, and never saw. */
export const NEVER_SEEN = 'Tombstone'

export function notOwner(actor: string, iri: string | undefined): Refusal {
  return new Refusal('forbidden', `object: ${iri} does not belong to ${actor}`)
}

export function noSuchObject(iri: string | undefined): Refusal {
  return new Refusal('missing', `object: there is nothing at ${iri}`)
}

/** What a client's activity is about, which must be the actor's own and still be there. */
export async function ownDocument(
  { transaction, iris }: WriteContext,
  actor: LocalActor,
  activity: AsObject,
): Promise<StoredDocument> {
  const iri = idOf(activity.object)
  if (iri === undefined) throw new Refusal('invalid', 'object must have an id')
  if (!iris.isLocal(iri) || iris.actorName(iri) !== undefined) throw notOwner(actor.iri, iri)
  const stored = await selectDocument(transaction, iri)
  if (!stored || !(await maySee(transaction, actor.iri, stored))) throw noSuchObject(iri)
  if (stored.owner !== actor.iri) throw notOwner(actor.iri, iri)
  if (stored.deletedAt !== undefined) throw new Refusal('gone', `object: ${iri} was deleted or undone`)
  return stored
}

/** A server is trusted only for IRIs of its own origin, and never for ours. */
export function assertOrigin(
  { iris }: Pick<Lookups, 'iris'>,
  sender: string,
  field: string,
  iri: string | undefined,
): asserts iri is string {
  if (iri === undefined) throw new Refusal('invalid', `${field} must have an id`)
  if (iris.isLocal(iri) || !sameOrigin(iri, sender)) {
    throw new Refusal('forbidden', `${field}: ${iri} is not on the server of ${sender}`)
  }
}

/** The one actor of a server's activity, on whose server its id must be. */
export function checkedActor(lookups: Lookups, activity: AsObject, signer?: string): string {
  const [actor, ...others] = idsOf(activity.actor)
  if (actor === undefined || others.length > 0) throw new Refusal('invalid', 'actor must name exactly one actor')
  // Mastodon pins and unpins without an id.
  if (
    activity.id === undefined &&
    actor === signer &&
    typesOf(activity).length === 1 &&
    hasType(activity, 'Add', 'Remove')
  )
    return actor
  if (activity.id === undefined) throw new Refusal('invalid', 'id is missing')
  if (activity.id === actor) throw new Refusal('invalid', "id must differ from the actor's")
  assertOrigin(lookups, actor, 'id', activity.id)
  return actor
}

/** Stores a server's document, unless it is there: then gives the earlier one, which must have the same owner. */
export async function storeOrFindEarlier(
  transaction: Transaction,
  stored: StoredDocument,
): Promise<StoredDocument | undefined> {
  if (await insertDocument(transaction, stored)) return undefined
  const earlier = await selectDocument(transaction, stored.iri)
  if (earlier?.owner === stored.owner) return earlier
  if (earlier?.type !== NEVER_SEEN)
    throw new Refusal('forbidden', `id: ${stored.iri} does not belong to ${stored.owner}`)
  // An early Delete must not suppress a document that another actor of the same server creates later.
  await updateDocument(transaction, stored)
  return undefined
}

/** A Delete or an Undo may arrive before its object. This stores a Tombstone, so that the object is ignored later. */
export async function recordEarlyDeletion(
  { transaction, now }: WriteContext,
  owner: string,
  iri: string,
): Promise<void> {
  const document = tombstone(iri, undefined, now)
  await insertDocument(transaction, { iri, owner, type: NEVER_SEEN, readers: [], document, deletedAt: now })
}
