import { alsoAddressed } from '../documents/audience.js'
import { like, unlike } from './like.js'
import type { ActivityRules } from './rules.js'
import { findSubject } from './subjects.js'

export const dislike: ActivityRules = {
  requires: ['object'],
  isIdempotent: true,
  supersedes: ['Like'],
  concerns: like.concerns,

  async prepare(lookups, actor, activity) {
    const { id, author } = await findSubject(lookups, actor, activity)
    return alsoAddressed({ ...activity, object: id }, 'to', author)
  },

  /** Lemmy reverses a vote by sending only a Dislike, with no Undo of the Like. */
  async onArrival({ transaction }, { stored: { owner, object } }) {
    if (object) await unlike(transaction, owner, object)
  },
}
