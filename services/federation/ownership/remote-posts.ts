import { isExternalFault, Refusal } from '../../refusal.js'
import { type StoredDocument, selectDocument } from '../../store/federation/documents.js'
import type { Lookups } from '../activities/rules.js'
import { authorOf } from '../activities/subjects.js'
import { EVERYONE, readersOf, withoutBlindRecipients } from '../documents/audience.js'
import type { RemoteActor } from '../remote/remote-actor.js'
import { ACTOR_TYPES } from '../vocabulary/activity-types.js'
import { type AsObject, hasType, idOf, idsOf, objectOf, sameOrigin, typesOf } from '../vocabulary/document.js'
import { authorsOf, withoutForeignClaims } from './foreign-claims.js'
import { assertOrigin, notOwner } from './owners.js'

/** The object of a server's Create or Update, fetched if it came as a bare id. */
export async function authoredObject(
  lookups: Lookups,
  sender: RemoteActor,
  activity: AsObject,
): Promise<StoredDocument> {
  const iri = idOf(activity.object)
  assertOrigin(lookups, sender.id, 'object', iri)
  if (iri === activity.id) throw new Refusal('invalid', "object.id must differ from the activity's id")
  const embedded = objectOf(activity.object)
  const object = embedded?.type ? embedded : await lookups.peers.fetch(iri, { fresh: true })
  const authors = authorsOf(object)
  const isAuthor = authors.length === 0 || authors.includes(sender.id)
  const isOwn = object.id === iri && isAuthor && idsOf(object.attributedTo).every((one) => sameOrigin(one, sender.id))
  if (!isOwn || (hasType(object, ...ACTOR_TYPES) && iri !== sender.id)) throw notOwner(sender.id, iri)
  const post = remotePost(lookups, sender, iri, object)
  return post.readers.length > 0 ? post : { ...post, readers: readersOf(activity, sender.followers) }
}

/** The stored form of an object that is known to come from its owner's server. */
export function remotePost(
  { iris }: Lookups,
  owner: { id: string; followers?: string },
  iri: string,
  object: AsObject,
): StoredDocument {
  return {
    iri,
    owner: owner.id,
    type: typesOf(object)[0] ?? 'Object',
    readers: readersOf(object, owner.followers),
    document: withoutBlindRecipients(iri === owner.id ? object : withoutForeignClaims(iris, owner.id, object)),
  }
}

/** Mobilizon attributes an event to a group and names a member in `actor`. Other members may change it too. */
export function isGroupWork(object: AsObject): boolean {
  return authorsOf(object).length > 1
}

/** Does its server show a post to be deleted? One that is not public may only be hidden from us. */
export async function isGoneAtOrigin({ peers }: Lookups, post: StoredDocument): Promise<boolean> {
  if (!post.readers.includes(EVERYONE)) return false
  try {
    return hasType(await peers.fetch(post.iri, { fresh: true }), 'Tombstone')
  } catch (error) {
    if (!isExternalFault(error) || error.kind === 'unavailable') throw error
    return error.kind === 'missing' || error.kind === 'gone'
  }
}

/** A group's post that another member than its owner has changed, as its origin now serves it. */
export async function editedByMember(
  lookups: Lookups,
  sender: RemoteActor,
  activity: AsObject,
): Promise<StoredDocument | undefined> {
  const { store, peers } = lookups
  const iri = idOf(activity.object)
  assertOrigin(lookups, sender.id, 'object', iri)
  const held = await selectDocument(store, iri)
  const known = held?.document ?? objectOf(activity.object) ?? {}
  if (!isGroupWork(known) || (held ? [held.owner] : authorsOf(known)).includes(sender.id)) return undefined
  const copy = await peers.fetch(iri, { fresh: true }).catch((error: unknown) => {
    throw isExternalFault(error) && error.kind !== 'unavailable' ? notOwner(sender.id, iri) : error
  })
  const owner = held?.owner ?? authorOf(copy)
  if (!owner || copy.id !== iri || hasType(copy, 'Tombstone', ...ACTOR_TYPES)) throw notOwner(sender.id, iri)
  return remotePost(lookups, (await peers.known(owner)) ?? { id: owner }, iri, copy)
}
