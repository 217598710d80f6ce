import { Refusal } from '../../refusal.js'
import { selectFollows } from '../../store/federation/follows.js'
import { notOwner } from '../ownership/owners.js'
import { blocks } from '../relations/blocks.js'
import { followActivity, followersOf, follows } from '../relations/follows.js'
import { idOf, idsOf } from '../vocabulary/document.js'
import type { ActivityRules } from './rules.js'

/** An actor moves to another account, and our actors follow it there. */
export const move: ActivityRules = {
  allowsStranger: () => true,
  concerns: ({ transaction }, { stored }) => followersOf(transaction, stored.owner),

  /** Both ends must agree: the new account names the old one in `alsoKnownAs`. */
  async fetchObject({ iris, actors, peers }, sender, activity) {
    const [object, target] = [idOf(activity.object), idOf(activity.target)]
    if (!object || !target) throw new Refusal('invalid', `${object ? 'target' : 'object'} is missing`)
    if (object !== sender.id) throw notOwner(sender.id, object)
    const account = iris.isLocal(target)
      ? (await actors.findByIri(target))?.profile
      : (await peers.refresh(target)).document
    if (target !== sender.id && idsOf(account?.alsoKnownAs).includes(sender.id)) return undefined
    throw new Refusal('forbidden', `target: ${target} does not name ${sender.id} in alsoKnownAs`)
  },

  async fromServer(change, { stored, activity, admitted }) {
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
