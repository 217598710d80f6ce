import { Refusal } from '../../refusal.js'
import { ownsDocuments, selectDocument } from '../../store/federation/documents.js'
import { isActivity } from '../activity-types.js'
import { eraseActor, erasePost } from '../posts.js'
import { assertOrigin, forestall, notOwner, ownDocument } from './ownership.js'
import type { ActivityRules } from './rules.js'
import { earlierReaders, objectId, toAudienceOf } from './subjects.js'

export const deletion: ActivityRules = {
  requires: ['object'],
  isCorrection: true,
  isWelcome: () => true,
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

  async fromServer(change, { stored: { iri, owner, object } }) {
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
      return forestall(change, owner, object)
    }
    if (post.owner !== owner) throw notOwner(owner, object)
    if (post.deletedAt === undefined && !isActivity(post.document)) await erasePost(transaction, post, change.now)
  },
}
