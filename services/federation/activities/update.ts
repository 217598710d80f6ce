import { Refusal } from '../../refusal.js'
import { deleteItems, insertItem } from '../../store/federation/collections.js'
import { type StoredDocument, selectActivities, updateDocument } from '../../store/federation/documents.js'
import { replaceMessage } from '../../store/transport/cancellation.js'
import { HOUR } from '../../time/units.js'
import { patchProfile } from '../actors/profile-document.js'
import { namedReaders, originalAddressing, scopesOf, union, withoutBlindRecipients } from '../documents/audience.js'
import { deliveredText } from '../documents/peer-form.js'
import { findLocalPost } from '../documents/posts.js'
import { actorPart, objectPart } from '../iris.js'
import { ownDocument, storeOrFindEarlier } from '../ownership/owners.js'
import { authoredObject, editedByMember } from '../ownership/remote-posts.js'
import { isActivity } from '../vocabulary/activity-types.js'
import { type AsObject, idOf, idsOf, objectOf } from '../vocabulary/document.js'
import { withLanguage, withPatch } from '../vocabulary/language.js'
import { inWireForm } from '../vocabulary/wire-form.js'
import type { ActivityRules, WriteContext } from './rules.js'
import { earlierReaders, hasReceivedPost, toAudienceOf } from './subjects.js'

const SERVER_OWNED = ['id', 'attributedTo', 'published', 'updated', 'likes', 'shares', 'replies']
/** Other servers have indexed the post by these properties, and would not index it again. */
const FIXED = ['type', 'inReplyTo', 'to', 'cc', 'audience']
/** The same tolerance as for HTTP signatures. */
const CLOCK_TOLERANCE = HOUR

export const update: ActivityRules = {
  requires: ['object'],
  isCorrection: true,
  supersedes: ['Update'],
  allowsStranger: hasReceivedPost,
  concerns: earlierReaders,

  async fromClient(change, actor, activity) {
    const patch = objectOf(activity.object)
    if (!patch) throw new Refusal('invalid', 'object must hold the id and the properties to change')
    if (patch.id === actor.iri) return patchProfile(change, actor, activity, patch)
    const post = await ownDocument(change, actor, activity)
    if (isActivity(post.document)) throw new Refusal('invalid', 'object is an activity, and those cannot be updated')
    // Receivers order versions by this time, so two must never share one.
    const updated = new Date(Math.max(change.now, (versionOf(post.document) ?? 0) + 1)).toISOString()
    const { transaction } = change
    const document = { ...patched(post, patch), updated }
    await updateDocument(transaction, { ...post, document })
    // A failed Create may be retried after this Update, and must not carry the old text.
    for (const create of await selectActivities(transaction, { owner: actor.iri, type: 'Create', object: post.iri })) {
      await replaceMessage(transaction, create.iri, deliveredText({ ...create.document, object: document }))
    }
    return toAudienceOf(post, activity)
  },

  async fetchObject(lookups, sender, activity) {
    const copy = await editedByMember(lookups, sender, activity)
    if (copy) return copy
    const object = await authoredObject(lookups, sender, activity)
    const updated = object.document.updated ?? activity.updated ?? activity.published
    return { ...object, document: { ...object.document, updated } }
  },

  async fromServer(change, { stored, object }) {
    const { transaction, peers } = change
    if (!object) return
    if (object.iri === stored.owner) {
      const known = await peers.known(object.iri, transaction)
      if (!known || !isOlder(object.document, known.document, change.now))
        await peers.remember(transaction, object.document)
      return
    }
    const earlier = await storeOrFindEarlier(transaction, object)
    if (!earlier || earlier.deletedAt !== undefined || isActivity(earlier.document)) return
    if (isOlder(object.document, earlier.document, change.now)) return
    const readers = object.readers.length > 0 ? union(object.readers, namedReaders(earlier.readers)) : earlier.readers
    await updateDocument(transaction, { ...object, readers })
    if (String(readers) !== String(earlier.readers)) await relistReply(change, { ...earlier, readers })
  },
}

/** ActivityPub section 6.3.1: a client's Update names only what changes, and `null` removes. */
function patched(post: StoredDocument, patch: AsObject): AsObject {
  const blind = idsOf(originalAddressing(post, actorPart(post.owner, 'followers')).bcc)
  const changed = [
    ...FIXED.filter((key) => key in patch && !sameIds(patch[key], post.document[key])),
    ...['bto', 'bcc'].filter((key) =>
      idsOf(patch[key]).some((iri) => !blind.includes(iri) && !post.readers.includes(iri)),
    ),
  ]
  if (changed.length > 0) {
    throw new Refusal('invalid', `object.${changed[0]} cannot change once it is posted: delete the post, and post anew`)
  }
  const changes = Object.entries(withoutBlindRecipients(patch)).filter(
    ([key]) => ![...SERVER_OWNED, ...FIXED].includes(key),
  )
  return inWireForm(withLanguage(withPatch(post.document, Object.fromEntries(changes))))
}

function sameIds(one: unknown, other: unknown): boolean {
  return String(union(idsOf(one)).sort()) === String(union(idsOf(other)).sort())
}

function versionOf({ updated, published }: AsObject): number | undefined {
  const time = updated ?? published
  return typeof time === 'string' ? Date.parse(time) : undefined
}

/** A version from the future was dated by a wrong clock, and would keep out every edit until then. */
function isOlder(incoming: AsObject, stored: AsObject, now: number): boolean {
  const [version, held] = [versionOf(incoming) ?? Infinity, versionOf(stored) ?? -Infinity]
  const latest = now + CLOCK_TOLERANCE
  return version < held && (held <= latest || version > latest)
}

/** A reply whose audience changed is shown to the new one. */
async function relistReply({ transaction, iris }: WriteContext, reply: StoredDocument): Promise<void> {
  const parent = await findLocalPost(transaction, iris, idOf(reply.document.inReplyTo))
  if (!parent) return
  const replies = objectPart(parent.iri, 'replies')
  if (await deleteItems(transaction, reply.iri, [replies])) {
    await insertItem(transaction, replies, reply.iri, scopesOf(reply, parent.owner))
  }
}
