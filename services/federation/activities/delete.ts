import { Refusal } from '../../refusal.js'
import { ownsDocuments, selectDocument } from '../../store/federation/documents.js'
import { eraseActor, erasePost } from '../documents/posts.js'
import { assertOrigin, notOwner, ownDocument, recordEarlyDeletion } from '../ownership/owners.js'
import { isGoneAtOrigin, isGroupWork } from '../ownership/remote-posts.js'
import { isActivity } from '../vocabulary/activity-types.js'
import { idOf, sameOrigin } from '../vocabulary/document.js'
import type { ActivityRules } from './rules.js'
import { earlierReaders, hasReceivedPost, objectId, toAudienceOf } from './subjects.js'

export const deletion: ActivityRules = {
  requires: ['object'],
  isCorrection: true,
  allowsStranger: hasReceivedPost,
  concerns: earlierReaders,

  async prepare(_lookups, actor, activity) {
    if (objectId(activity) !== actor.iri) return activity
    throw new Refusal(
      'forbidden',
      `object: only the operator can delete an actor, with \`turnout actor delete ${actor.name}\``,
    )
  },

  async fromClient(change, actor, activity) {
    if (activity.object === actor.iri) return activity
    const post = await ownDocument(change, actor, activity)
    if (isActivity(post.document)) {
      throw new Refusal('invalid', 'object is an activity: Undo it, or Delete the object that it created')
    }
    await erasePost(change.transaction, post, change.now)
    return toAudienceOf(post, activity)
  },

  /** Returns a group's post that a member other than its owner deleted, if its origin confirms the deletion. */
  async fetchObject(lookups, sender, activity) {
    const post = await selectDocument(lookups.store, idOf(activity.object) ?? '')
    if (!post || post.owner === sender.id || lookups.iris.isLocal(post.iri)) return undefined
    const isByGroupMember = sameOrigin(post.iri, sender.id) && isGroupWork(post.document)
    return isByGroupMember && (await isGoneAtOrigin(lookups, post)) ? post : undefined
  },

  async fromServer(change, { stored: { iri, owner, object }, object: gone }) {
    const { transaction, peers } = change
    assertOrigin(change, owner, 'object', object)
    if (object === owner) {
      await eraseActor(transaction, owner, iri)
      return peers.forget(transaction, owner)
    }
    const post = await selectDocument(transaction, object)
    if (!post) {
      const isActor = (await peers.known(object, transaction)) || (await ownsDocuments(transaction, object))
      if (isActor) throw notOwner(owner, object)
      return recordEarlyDeletion(change, owner, object)
    }
    if (post.owner !== owner && !gone) throw notOwner(owner, object)
    if (post.deletedAt === undefined && !isActivity(post.document)) await erasePost(transaction, post, change.now)
  },
}
