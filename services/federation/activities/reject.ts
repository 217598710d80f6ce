import { endFollow } from '../relations/follows.js'
import { answerRules } from './answers.js'
import type { ActivityRules } from './rules.js'

/** Turns down a request to follow, or removes a follower. */
export const reject: ActivityRules = {
  ...answerRules(({ transaction }, follow) => endFollow(transaction, follow)),
  supersedes: ['Accept'],
}
