import { deleteItem, insertItem } from '../../store/federation/collections.js'
import { scopesOf } from '../documents/audience.js'
import { actorPart } from '../iris.js'
import { postToFeature, refuseLocalTarget } from './featured.js'
import type { ActivityRules } from './rules.js'
import { toAudienceOf } from './subjects.js'

/** Pins a post. */
export const add: ActivityRules = {
  requires: ['object', 'target'],
  fromServer: refuseLocalTarget,

  async fromClient(change, actor, activity) {
    const post = await postToFeature(change, actor, activity)
    const target = actorPart(actor.iri, 'featured')
    await insertItem(change.transaction, target, post.iri, scopesOf(post, actor.iri))
    return toAudienceOf(post, { ...activity, target })
  },

  async undo({ transaction }, { owner, object }) {
    if (object) await deleteItem(transaction, object, [actorPart(owner, 'featured')])
  },
}
