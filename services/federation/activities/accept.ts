import { acceptFollow, endFollow } from '../relations/follows.js'
import { answeredPair, answerRules } from './answers.js'
import type { ActivityRules } from './rules.js'

export const accept: ActivityRules = {
  ...answerRules(({ transaction, iris }, follow) => acceptFollow(transaction, iris, follow)),

  async undo({ transaction }, { owner, document }) {
    const pair = await answeredPair(transaction, document)
    if (pair?.followed === owner) await endFollow(transaction, pair)
  },
}
