import { Refusal } from '../../refusal.js'
import { deleteBlock, insertBlock } from '../../store/federation/blocks.js'
import { readdressed } from '../audience.js'
import { blockTarget, targetsCovering } from '../blocks.js'
import { endFollow, followActivity, followsAround } from '../follows.js'
import { locateBlocked } from '../locate.js'
import type { ActivityRules } from './rules.js'
import { objectId } from './subjects.js'

export const block: ActivityRules = {
  requires: ['object'],
  isIdempotent: true,
  isWelcome: (_change, { stored }, recipient) => stored.object === recipient.iri,
  concerns: async (_change, { activity }) => [objectId(activity)],

  async prepare(lookups, _actor, activity) {
    return { ...activity, object: await locateBlocked(lookups, objectId(activity)) }
  },

  /**
   * The Block goes to nobody (ActivityPub section 6.9). The follows are ended openly, though: a server that still took
   * the blocked actor for a follower would hand it our posts from its shared inbox.
   */
  async fromClient(change, actor, activity) {
    const target = blockTarget(objectId(activity))
    if (target === actor.iri) throw new Refusal('invalid', 'object: an actor cannot block itself')
    for (const follow of await followsAround(change.transaction, actor.iri)) {
      const isOurs = follow.follower === actor.iri
      if (!targetsCovering(isOurs ? follow.followed : follow.follower).includes(target)) continue
      await change.publish(actor, { type: isOurs ? 'Undo' : 'Reject', object: followActivity(follow) })
    }
    await insertBlock(change.transaction, actor.iri, target)
    return readdressed(activity, {})
  },

  async fromServer({ transaction }, { stored: { owner, object } }) {
    if (!object) return
    await endFollow(transaction, { follower: owner, followed: object })
    await endFollow(transaction, { follower: object, followed: owner })
  },

  async undo({ transaction }, { owner, object }) {
    if (object) await deleteBlock(transaction, owner, blockTarget(object))
  },
}
