import { Refusal } from '../../refusal.js'
import { deleteItems, insertItem } from '../../store/federation/collections.js'
import type { StoredDocument } from '../../store/federation/documents.js'
import type { Transaction } from '../../store/store.js'
import { scopesOf } from '../documents/audience.js'
import { actorPart } from '../iris.js'
import { ownDocument } from '../ownership/owners.js'
import { isActivity } from '../vocabulary/activity-types.js'
import { idOf } from '../vocabulary/document.js'
import type { ActivityRules } from './rules.js'
import { toAudienceOf } from './subjects.js'

/** What Add and Remove share. `edit` changes the actor's `featured`, which is the one target that a client may name. */
function featuredRules(
  edit: (transaction: Transaction, featured: string, post: StoredDocument) => Promise<unknown>,
): ActivityRules {
  return {
    requires: ['object', 'target'],

    async fromClient(change, actor, activity) {
      const target = actorPart(actor.iri, 'featured')
      if (idOf(activity.target) !== target) throw new Refusal('forbidden', `target must be ${target}`)
      const post = await ownDocument(change, actor, activity)
      if (isActivity(post.document)) throw new Refusal('invalid', 'object must be a post, not an activity')
      await edit(change.transaction, target, post)
      return toAudienceOf(post, { ...activity, target })
    },

    /** We keep no copies of other servers' collections, and they may not touch ours. */
    async fromServer({ iris }, { activity }) {
      const target = idOf(activity.target)
      if (target && iris.isLocal(target)) throw new Refusal('forbidden', `target: only its owner can change ${target}`)
    },
  }
}

/** Pins a post. */
export const add: ActivityRules = {
  ...featuredRules((transaction, featured, post) =>
    insertItem(transaction, featured, post.iri, scopesOf(post, post.owner)),
  ),
  supersedes: ['Remove'],

  async undo({ transaction }, { owner, object }) {
    if (object) await deleteItems(transaction, object, [actorPart(owner, 'featured')])
  },
}

/** Unpins a post. */
export const remove: ActivityRules = {
  ...featuredRules((transaction, featured, post) => deleteItems(transaction, post.iri, [featured])),
  supersedes: ['Add'],
}
