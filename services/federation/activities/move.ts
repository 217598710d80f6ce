import { Refusal } from '../../refusal.js'
import { selectFollows } from '../../store/federation/follows.js'
import { alsoAddressed } from '../documents/audience.js'
import { actorPart } from '../iris.js'
import { notOwner } from '../ownership/owners.js'
import { blocks } from '../relations/blocks.js'
import { followActivity, followersOf, follows } from '../relations/follows.js'
import { type AsObject, idOf, idsOf } from '../vocabulary/document.js'
import type { ActivityRules, Lookups } from './rules.js'

/** An actor moves to another account, and our actors follow it there. */
export const move: ActivityRules = {
  allowsStranger: () => true,
  concerns: ({ transaction }, { stored }) => followersOf(transaction, stored.owner),

  /** A Move of anything but the actor itself is only passed on. */
  async prepare(lookups, actor, activity) {
    if (idOf(activity.object) !== actor.iri) return activity
    await checkMove(lookups, actor.iri, activity)
    return alsoAddressed(activity, 'to', actorPart(actor.iri, 'followers'))
  },

  async fetchObject(lookups, sender, activity) {
    await checkMove(lookups, sender.id, activity)
    return undefined
  },

  async onArrival(change, { stored, activity, admitted }) {
    if (stored.object !== stored.owner) return
    const { transaction } = change
    const target = String(idOf(activity.target))
    for (const follow of await selectFollows(transaction, { followed: stored.owner, accepted: 1 })) {
      const actor = await admitted(follow.follower)
      if (!actor) continue
      await change.publish(actor, { type: 'Undo', object: followActivity(follow) })
      const isSettled = target === actor.iri || (await follows(transaction, actor.iri, target))
      if (isSettled || (await blocks(transaction, actor.iri, target))) continue
      await change.publish(actor, { type: 'Follow', object: target })
    }
  },
}

/** Both ends must agree: the new account names the old one in `alsoKnownAs`. */
async function checkMove({ iris, actors, peers }: Lookups, mover: string, activity: AsObject): Promise<void> {
  const [object, target] = [idOf(activity.object), idOf(activity.target)]
  if (!object || !target) throw new Refusal('invalid', `${object ? 'target' : 'object'} is missing`)
  if (object !== mover) throw notOwner(mover, object)
  const account = iris.isLocal(target)
    ? (await actors.findByIri(target))?.profile
    : (await peers.refresh(target)).document
  if (target !== mover && idsOf(account?.alsoKnownAs).includes(mover)) return
  throw new Refusal('forbidden', `target: ${target} does not name ${mover} in alsoKnownAs`)
}
