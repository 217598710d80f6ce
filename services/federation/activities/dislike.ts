import { alsoAddressed } from '../documents/audience.js'
import { like, unlike } from './like.js'
import type { ActivityRules } from './rules.js'
import { findAuthor, objectId } from './subjects.js'

export const dislike: ActivityRules = {
  requires: ['object'],
  isIdempotent: true,
  supersedes: ['Like'],
  concerns: like.concerns,

  async prepare(lookups, actor, activity) {
    const author = await findAuthor(lookups, actor, activity)
    return alsoAddressed({ ...activity, object: objectId(activity) }, 'to', author)
  },

  /** Lemmy reverses a vote by sending only a Dislike, with no Undo of the Like. */
  async onArrival({ transaction }, { stored: { owner, object } }) {
    if (object) await unlike(transaction, owner, object)
  },
}
