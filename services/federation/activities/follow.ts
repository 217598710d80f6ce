import { Refusal } from '../../refusal.js'
import { selectFollow, upsertFollow } from '../../store/federation/follows.js'
import { alsoAddressed } from '../audience.js'
import { blocks } from '../blocks.js'
import { endFollow } from '../follows.js'
import { locateActor } from '../locate.js'
import type { ActivityRules } from './rules.js'
import { objectId } from './subjects.js'

export const follow: ActivityRules = {
  requires: ['object'],
  isIdempotent: true,
  isWelcome: (_change, { stored }, recipient) => stored.object === recipient.iri,
  concerns: async (_change, { activity }) => [objectId(activity)],

  async prepare(lookups, _actor, activity) {
    return { ...activity, object: await locateActor(lookups, objectId(activity)) }
  },

  async fromClient({ transaction, now }, actor, activity) {
    const followed = objectId(activity)
    if (followed === actor.iri) throw new Refusal('invalid', 'object: an actor cannot follow itself')
    if (await blocks(transaction, actor.iri, followed)) {
      throw new Refusal('conflict', `object: ${actor.name} blocks ${followed}: undo the block first`)
    }
    await upsertFollow(transaction, { follower: actor.iri, followed, activity: String(activity.id), created_at: now })
    return alsoAddressed(activity, 'to', followed)
  },

  /** A follower who asks again has lost our Accept, and gets another. */
  async onArrival(change, { stored, admitted }) {
    const actor = await admitted(stored.object)
    if (!actor) return
    const pair = { follower: stored.owner, followed: actor.iri }
    await upsertFollow(change.transaction, { ...pair, activity: stored.iri, created_at: change.now })
    const waits = actor.profile.manuallyApprovesFollowers === true
    if (waits && !(await selectFollow(change.transaction, pair))?.accepted) return
    await change.publish(actor, { type: 'Accept', object: stored.iri })
  },

  async undo({ transaction }, { owner, object }) {
    if (object) await endFollow(transaction, { follower: owner, followed: object })
  },
}
