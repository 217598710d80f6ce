import { deleteItem } from '../../store/federation/collections.js'
import { featuredRules } from './featured.js'
import type { ActivityRules } from './rules.js'

/** Unpins a post. */
export const remove: ActivityRules = {
  ...featuredRules((transaction, featured, post) => deleteItem(transaction, post.iri, [featured])),
  supersedes: ['Add'],
}
