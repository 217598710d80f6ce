import { Refusal } from '../../refusal.js'
import { deleteBlock, insertBlock } from '../../store/federation/blocks.js'
import { deleteItem, selectItemsOwnedBy } from '../../store/federation/collections.js'
import { selectOwners } from '../../store/federation/documents.js'
import type { Transaction } from '../../store/store.js'
import { requeue } from '../../store/transport/withdrawal.js'
import { withdrawDeliveries } from '../delivery/withdrawal.js'
import { readdressed } from '../documents/audience.js'
import { objectIri } from '../iris.js'
import { blockTarget, targetsCovering } from '../relations/blocks.js'
import { endFollow, followActivity, followsAround } from '../relations/follows.js'
import { locateBlocked } from '../relations/locate.js'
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
   * the blocked actor for a follower would hand it our posts from its shared inbox. So what was queued for that inbox,
   * and is still owed to it, goes after the Reject.
   */
  async fromClient(change, actor, activity) {
    const { transaction, now } = change
    const target = blockTarget(objectId(activity))
    if (target === actor.iri) throw new Refusal('invalid', 'object: an actor cannot block itself')
    const isBlocked = (iri: string): boolean => iri !== actor.iri && targetsCovering(iri).includes(target)
    const owed = await withdrawDeliveries(transaction, actor.iri, isBlocked, now)
    for (const follow of await followsAround(transaction, actor.iri)) {
      const isOurs = follow.follower === actor.iri
      if (!isBlocked(isOurs ? follow.followed : follow.follower)) continue
      await change.publish(actor, { type: isOurs ? 'Undo' : 'Reject', object: followActivity(follow) })
    }
    await requeue(transaction, owed)
    await insertBlock(transaction, actor.iri, target)
    await unlistReactions(transaction, actor.iri, target)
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

/** Takes the likes, shares and replies of whoever is blocked off the actor's posts. */
async function unlistReactions(transaction: Transaction, actor: string, target: string): Promise<void> {
  const posts = objectIri(actor, '')
  for (const owner of target.includes('/') ? [target] : await selectOwners(transaction)) {
    if (owner === actor || !targetsCovering(owner).includes(target)) continue
    for (const { collection, item } of await selectItemsOwnedBy(transaction, owner)) {
      if (collection.startsWith(posts)) await deleteItem(transaction, item, [collection])
    }
  }
}
