import { optionally, Refusal } from '../../refusal.js'
import { holdsActivityAbout } from '../../store/federation/collections.js'
import type { StoredDocument } from '../../store/federation/documents.js'
import { selectDocument } from '../../store/federation/documents.js'
import type { LocalActor } from '../actors/actors.js'
import { namedReaders, originalAddressing, readdressed } from '../documents/audience.js'
import { findLocalPost } from '../documents/posts.js'
import { maySee } from '../documents/visibility.js'
import { actorPart } from '../iris.js'
import { noSuchObject } from '../ownership/owners.js'
import { type AsObject, idOf, objectOf, sameOrigin } from '../vocabulary/document.js'
import type { Lookups, ReceivedActivity, WriteContext } from './rules.js'

/** The IRI that an activity is about. */
export function objectId(activity: AsObject): string {
  const iri = idOf(activity.object)
  if (iri === undefined) throw new Refusal('invalid', 'object must be an IRI, or have an id')
  return iri
}

/** The author of an object, if it has one on its own server. */
export function authorOf(object: AsObject): string | undefined {
  const author = idOf(object.actor) ?? idOf(object.attributedTo)
  return sameOrigin(author, object.id) ? author : undefined
}

/** What a client likes or shares. */
interface Subject {
  /** Its id, though the client may have given the address of its page. */
  id: string
  author: string | undefined
  /** As its server shows it to the actor, if it was fetched. It is empty where that failed. */
  fetched?: AsObject
}

/** Its server is asked where we hold no copy. */
export async function findSubject(lookups: Lookups, actor: LocalActor, activity: AsObject): Promise<Subject> {
  const { store, iris, actors, peers } = lookups
  const id = objectId(activity)
  const stored = await selectDocument(store, id)
  if (iris.isLocal(id)) {
    if (stored && stored.deletedAt === undefined && (await maySee(store, actor.iri, stored)))
      return { id, author: stored.owner }
    const named = await actors.findByIri(id)
    if (!named) throw noSuchObject(id)
    return { id, author: named.iri }
  }
  if (stored) return { id, author: stored.owner }
  const fetched = (await optionally(peers.fetch(id, { signer: await actors.signer(actor.iri), orPage: true }))) ?? {}
  const author = authorOf(fetched) ?? authorOf(objectOf(activity.object) ?? {})
  // An address with a fragment names a part of what was fetched, such as one comment.
  return { id: id.includes('#') ? id : (fetched.id ?? id), author, fetched }
}

/** The local post that an activity likes, shares or replies to, if the sender may see it and its author admits them. */
export async function reachedPost(
  { transaction, iris }: WriteContext,
  arrival: ReceivedActivity,
  iri: string | undefined,
): Promise<StoredDocument | undefined> {
  const post = await findLocalPost(transaction, iris, iri)
  if (!post || !(await arrival.admitted(post.owner))) return undefined
  return (await maySee(transaction, arrival.stored.owner, post)) ? post : undefined
}

export async function localAuthor({ transaction, iris }: WriteContext, iri: string | undefined): Promise<string[]> {
  const post = await findLocalPost(transaction, iris, iri)
  return post ? [post.owner] : []
}

/** Those who were named as readers of what a correction is about. */
export async function earlierReaders({ transaction }: WriteContext, { stored }: ReceivedActivity): Promise<string[]> {
  const earlier = stored.object === undefined ? undefined : await selectDocument(transaction, stored.object)
  return earlier?.owner === stored.owner ? namedReaders(earlier.readers) : []
}

/** A stranger's Update or Delete is accepted only for recipients of the original post. */
export async function hasReceivedPost(
  { transaction }: WriteContext,
  { stored }: ReceivedActivity,
  recipient: LocalActor,
): Promise<boolean> {
  const post = await selectDocument(transaction, stored.object ?? '')
  if (!post) return false
  const about = { owner: post.owner, types: ['Create', 'Update'], object: post.iri }
  return holdsActivityAbout(transaction, actorPart(recipient.iri, 'inbox'), about)
}

/** An activity about something of the actor's own goes to that thing's audience, and to nobody else. */
export function toAudienceOf(original: StoredDocument, activity: AsObject): AsObject {
  const addressing = originalAddressing(original, actorPart(original.owner, 'followers'))
  return { ...readdressed(activity, addressing), object: original.iri }
}
