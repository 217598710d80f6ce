import { Refusal } from '../../refusal.js'
import { deleteBlock, insertBlock } from '../../store/federation/blocks.js'
import { deleteItems, selectItemsOwnedBy } from '../../store/federation/collections.js'
import { selectOwners } from '../../store/federation/documents.js'
import { type Pair, selectFollow } from '../../store/federation/follows.js'
import type { Reader, Transaction } from '../../store/store.js'
import { requeue } from '../../store/transport/withdrawal.js'
import type { LocalActor } from '../actors/actors.js'
import { withdrawDeliveries } from '../delivery/withdrawal.js'
import { readdressed } from '../documents/audience.js'
import { objectIri } from '../iris.js'
import { doOrDefer } from '../outbox/unfinished.js'
import { blockTarget, targetsCovering } from '../relations/blocks.js'
import { endFollow, followActivity, followsInvolving } from '../relations/follows.js'
import { locateBlocked } from '../relations/locate.js'
import type { ActivityRules, Step, WriteContext } from './rules.js'
import { objectId } from './subjects.js'

export const block: ActivityRules = {
  requires: ['object'],
  isIdempotent: true,
  allowsStranger: (_change, { stored }, recipient) => stored.object === recipient.iri,
  concerns: async (_change, { activity }) => [objectId(activity)],

  async prepare(lookups, _actor, activity) {
    return { ...activity, object: await locateBlocked(lookups, objectId(activity)) }
  },

  /**
   * The Block is not delivered (ActivityPub section 6.9), but the Reject or Undo that ends each follow is. Otherwise
   * the other server would keep passing our posts from its shared inbox to the blocked actor. For the same reason,
   * deliveries to that inbox that must still be sent are queued again after the Reject.
   */
  async fromClient(change, actor, activity) {
    const { transaction, now } = change
    const target = blockTarget(objectId(activity))
    if (target === actor.iri) throw new Refusal('invalid', 'object: an actor cannot block itself')
    const toRequeue = await withdrawDeliveries(transaction, actor.iri, (iri) => covers(target, actor, iri), now)
    await insertBlock(transaction, actor.iri, target)
    await doOrDefer(change, String(activity.id), await stepsOfBlock(transaction, actor, target))
    await requeue(transaction, toRequeue)
    return readdressed(activity, {})
  },

  remainingSteps: (reader, actor, { object = '' }) => stepsOfBlock(reader, actor, blockTarget(object)),

  async fromServer({ transaction }, { stored: { owner, object } }) {
    if (!object) return
    await endFollow(transaction, { follower: owner, followed: object })
    await endFollow(transaction, { follower: object, followed: owner })
  },

  async undo({ transaction }, { owner, object }) {
    if (object) await deleteBlock(transaction, owner, blockTarget(object))
  },
}

function covers(target: string, actor: LocalActor, iri: string): boolean {
  return iri !== actor.iri && targetsCovering(iri).includes(target)
}

/** One step for each follow to end, and one for each actor whose reactions are to go. One actor needs at most three. */
async function stepsOfBlock(reader: Reader, actor: LocalActor, target: string): Promise<Step[]> {
  const isBlocked = (iri: string): boolean => covers(target, actor, iri)
  const follows = (await followsInvolving(reader, actor.iri)).filter(({ follower, followed }) =>
    [follower, followed].some(isBlocked),
  )
  const owners = target.includes('/') ? [target] : (await selectOwners(reader)).filter(isBlocked)
  return [
    ...follows.map(
      (pair): Step =>
        (change) =>
          publishEndOfFollow(change, actor, pair),
    ),
    ...owners.map(
      (owner): Step =>
        (change) =>
          unlistReactions(change.transaction, actor.iri, owner),
    ),
  ]
}

async function publishEndOfFollow(change: WriteContext, actor: LocalActor, pair: Pair): Promise<void> {
  const follow = await selectFollow(change.transaction, pair)
  if (!follow) return
  await change.publish(actor, {
    type: follow.follower === actor.iri ? 'Undo' : 'Reject',
    object: followActivity(follow),
  })
}

/** Takes the likes, shares and replies of a blocked actor off the actor's posts. */
async function unlistReactions(transaction: Transaction, actor: string, blocked: string): Promise<void> {
  const posts = objectIri(actor, '')
  for (const { collection, item } of await selectItemsOwnedBy(transaction, blocked)) {
    if (collection.startsWith(posts)) await deleteItems(transaction, item, [collection])
  }
}
