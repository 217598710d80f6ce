import { like, unlike } from './like.js'
import type { ActivityRules } from './rules.js'

export const dislike: ActivityRules = {
  requires: ['object'],
  isIdempotent: true,
  concerns: like.concerns,
  prepare: like.prepare,

  /** Lemmy turns a vote round with a Dislike alone, and no Undo of the Like. */
  async onArrival({ transaction }, { stored: { owner, object } }) {
    if (object) await unlike(transaction, owner, object)
  },
}
