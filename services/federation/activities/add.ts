import { deleteItems, insertItem } from '../../store/federation/collections.js'
import { scopesOf } from '../documents/audience.js'
import { actorPart } from '../iris.js'
import { featuredRules } from './featured.js'
import type { ActivityRules } from './rules.js'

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
