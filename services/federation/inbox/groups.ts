import { selectDocument } from '../../store/federation/documents.js'
import { isFollowed } from '../../store/federation/follows.js'
import { checkedType, rulesFor } from '../activities/index.js'
import type { Lookups, WriteContext } from '../activities/rules.js'
import { erasePost, findLocalPost } from '../documents/posts.js'
import { checkedActor, recordEarlyDeletion } from '../ownership/owners.js'
import { isGoneAtOrigin } from '../ownership/remote-posts.js'
import { isActivity } from '../vocabulary/activity-types.js'
import { type AsObject, hasType, idOf, idsOf, objectOf, sameOrigin } from '../vocabulary/document.js'
import { fromOrigin, type VerifiedActivity } from './forwarded.js'

const RELAYED = ['Create', 'Update', 'Delete', 'Like', 'Dislike', 'Undo']

/** FEP-1b12: a followed group, such as a Lemmy community, relays what its members do inside an Announce of its own. */
export async function relayedIn(
  { store }: Lookups,
  { activity, sender }: VerifiedActivity,
): Promise<AsObject | undefined> {
  const inner = hasType(activity, 'Announce') ? objectOf(activity.object) : undefined
  if (!inner || !hasType(inner, ...RELAYED)) return undefined
  return (await isFollowed(store, sender.id)) && hasType(sender.document, 'Group') ? inner : undefined
}

/** Verifies that a relayed activity is its actor's. Activities about nothing that is stored here are ignored. */
export async function fromMember(
  lookups: Lookups,
  group: string,
  inner: AsObject,
): Promise<VerifiedActivity | undefined> {
  const actor = checkedActor(lookups, inner)
  const isAtOrigin = sameOrigin(actor, group)
  // What the group embedded from its own server is held only inside its Announces.
  if (!(isAtOrigin && hasType(inner, 'Delete')) && !(await isAboutStored(lookups, inner))) return undefined
  if (!isAtOrigin) return fromOrigin(lookups, inner, group)
  const sender = await lookups.peers.actor(actor)
  return sender.id === actor ? { activity: inner, sender } : undefined
}

/**
 * The post that a moderator's Delete has removed. A moderator does not own the post, so its own server must confirm the
 * removal: Lemmy serves a removed post as a Tombstone.
 */
export async function removedByModerator(
  lookups: Lookups,
  group: string,
  inner: AsObject,
): Promise<string | undefined> {
  const { store, iris, peers } = lookups
  const [iri, moderator] = [idOf(inner.object), idOf(inner.actor)]
  if (!hasType(inner, 'Delete') || iri === undefined || iris.isLocal(iri)) return undefined
  const post = await selectDocument(store, iri)
  if (!post) return sameOrigin(iri, group) && !sameOrigin(iri, moderator) && !(await peers.known(iri)) ? iri : undefined
  if (post.owner === moderator || post.deletedAt !== undefined || isActivity(post.document)) return undefined
  return (await isGoneAtOrigin(lookups, post)) ? iri : undefined
}

/** Where the post is held only inside the group's Announces, the Tombstone hides those copies. */
export async function eraseRemoved(change: WriteContext, group: string, iri: string): Promise<void> {
  const post = await selectDocument(change.transaction, iri)
  if (!post) await recordEarlyDeletion(change, group, iri)
  else if (post.deletedAt === undefined) await erasePost(change.transaction, post, change.now)
}

async function isAboutStored({ store, iris }: Lookups, activity: AsObject): Promise<boolean> {
  const embedded = objectOf(activity.object)
  for (const iri of idsOf([idOf(activity.object), idOf(embedded?.object), idOf(embedded?.inReplyTo)])) {
    if (await findLocalPost(store, iris, iri)) return true
  }
  const { isCorrection = false } = rulesFor(checkedType(activity))
  return isCorrection && (await selectDocument(store, idOf(activity.object) ?? '')) !== undefined
}
