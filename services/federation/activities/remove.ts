import { deleteItem } from '../../store/federation/collections.js'
import { actorPart } from '../iris.js'
import { postToFeature, refuseLocalTarget } from './featured.js'
import type { ActivityRules } from './rules.js'
import { toAudienceOf } from './subjects.js'

/** Unpins a post. */
export const remove: ActivityRules = {
  requires: ['object', 'target'],
  fromServer: refuseLocalTarget,

  async fromClient(change, actor, activity) {
    const post = await postToFeature(change, actor, activity)
    const target = actorPart(actor.iri, 'featured')
    await deleteItem(change.transaction, post.iri, [target])
    return toAudienceOf(post, { ...activity, target })
  },
}
