import { deleteItems } from '../../store/federation/collections.js'
import { featuredRules } from './featured.js'
import type { ActivityRules } from './rules.js'

/** Unpins a post. */
export const remove: ActivityRules = {
  ...featuredRules((transaction, featured, post) => deleteItems(transaction, post.iri, [featured])),
  supersedes: ['Add'],
}
