import { Refusal } from '../../refusal.js'
import { selectDocument } from '../../store/federation/documents.js'
import { type FollowRow, type Pair, selectFollow } from '../../store/federation/follows.js'
import type { Reader } from '../../store/store.js'
import { alsoAddressed } from '../documents/audience.js'
import { acceptFollow, endFollow, followActivity } from '../relations/follows.js'
import { type AsObject, hasType, idOf, objectOf, typesOf } from '../vocabulary/document.js'
import type { ActivityRules, WriteContext } from './rules.js'

/** The Follow that an Accept or a Reject answers: by its id, or else by the actors in the embedded copy. */
async function answeredPair(reader: Reader, answer: AsObject): Promise<Pair | undefined> {
  const iri = idOf(answer.object)
  const stored = iri === undefined ? undefined : await selectDocument(reader, iri)
  const request = stored?.document ?? objectOf(answer.object)
  if (!request || (typesOf(request).length > 0 && !hasType(request, 'Follow'))) return undefined
  const [follower, followed] = [idOf(request.actor), idOf(request.object) ?? idOf(answer.actor)]
  return follower && followed ? { follower, followed } : undefined
}

/** What Accept and Reject share. `settle` carries the answer out. An answer to anything but a Follow is only passed on. */
function answerRules(settle: (change: WriteContext, follow: FollowRow) => Promise<void>): ActivityRules {
  return {
    requires: ['object'],

    async fromClient(change, actor, activity) {
      const { transaction } = change
      const pair = await answeredPair(transaction, activity)
      const embedded = objectOf(activity.object)
      const stored = embedded ? undefined : await selectDocument(transaction, String(idOf(activity.object)))
      if (!pair && (embedded || stored?.readers.includes(actor.iri))) {
        return alsoAddressed(activity, 'to', stored?.owner ?? idOf(embedded?.actor))
      }
      const follow = pair?.followed === actor.iri ? await selectFollow(transaction, pair) : undefined
      if (!follow) throw new Refusal('missing', `object: ${actor.name} has no such follower or request`)
      await settle(change, follow)
      return alsoAddressed({ ...activity, object: followActivity(follow) }, 'to', follow.follower)
    },

    async concerns({ transaction }, { activity }) {
      const pair = await answeredPair(transaction, activity)
      return pair ? [pair.follower] : []
    },

    async allowsStranger({ transaction }, { activity, stored }, recipient) {
      const pair = await answeredPair(transaction, activity)
      if (pair?.follower !== recipient.iri || pair.followed !== stored.owner) return false
      const named = await selectDocument(transaction, stored.object ?? '')
      return named?.owner === recipient.iri || (await selectFollow(transaction, pair)) !== undefined
    },

    async fromServer(change, { activity, stored }) {
      const pair = await answeredPair(change.transaction, activity)
      if (!pair) return
      if (pair.followed !== stored.owner) {
        throw new Refusal('forbidden', `object: only ${pair.followed} can answer that Follow`)
      }
      const follow = await selectFollow(change.transaction, pair)
      if (follow) await settle(change, follow)
    },
  }
}

export const accept: ActivityRules = {
  ...answerRules(({ transaction, iris }, follow) => acceptFollow(transaction, iris, follow)),

  async undo({ transaction }, { owner, document }) {
    const pair = await answeredPair(transaction, document)
    if (pair?.followed === owner) await endFollow(transaction, pair)
  },
}

/** Turns down a request to follow, or removes a follower. */
export const reject: ActivityRules = {
  ...answerRules(({ transaction }, follow) => endFollow(transaction, follow)),
  supersedes: ['Accept'],
}
