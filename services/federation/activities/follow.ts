import { Refusal } from '../../refusal.js'
import { selectSize } from '../../store/federation/collections.js'
import { countRequests, selectFollow, upsertFollow } from '../../store/federation/follows.js'
import type { Reader } from '../../store/store.js'
import type { LocalActor } from '../actors/actors.js'
import { alsoAddressed, EVERYONE } from '../documents/audience.js'
import { actorPart } from '../iris.js'
import { blocks } from '../relations/blocks.js'
import { endFollow } from '../relations/follows.js'
import { locateActor } from '../relations/locate.js'
import type { ActivityRules } from './rules.js'
import { objectId } from './subjects.js'

/** For one local actor. A stranger can make up any number of actors that follow. */
const MOST_FOLLOWERS = 250_000
const MOST_REQUESTS = 1000

export const follow: ActivityRules = {
  requires: ['object'],
  isIdempotent: true,
  allowsStranger: (_change, { stored }, recipient) => stored.object === recipient.iri,
  concerns: async (_change, { activity }) => [objectId(activity)],

  async prepare(lookups, _actor, activity) {
    const object = await locateActor(lookups, objectId(activity))
    await lookups.peers.confirmHandle(object)
    return { ...activity, object }
  },

  async fetchObject({ peers }, sender) {
    await peers.confirmHandle(sender.id)
    return undefined
  },

  async fromClient({ transaction, now }, actor, activity) {
    const followed = objectId(activity)
    if (followed === actor.iri) throw new Refusal('invalid', 'object: an actor cannot follow itself')
    if (await blocks(transaction, actor.iri, followed)) {
      throw new Refusal('conflict', `object: ${actor.name} blocks ${followed}: undo the block first`)
    }
    await upsertFollow(transaction, { follower: actor.iri, followed, activity: String(activity.id), created_at: now })
    return alsoAddressed(activity, 'to', followed)
  },

  /** A follower who asks again has lost our Accept, and gets another. */
  async onArrival(change, { stored, admitted }) {
    const actor = await admitted(stored.object)
    if (!actor) return
    const pair = { follower: stored.owner, followed: actor.iri }
    const earlier = await selectFollow(change.transaction, pair)
    if (!earlier) await checkFollowerLimits(change.transaction, actor)
    await upsertFollow(change.transaction, { ...pair, activity: String(stored.document.id), created_at: change.now })
    if (actor.profile.manuallyApprovesFollowers === true && !earlier?.accepted) return
    await change.publish(actor, { type: 'Accept', object: stored.iri })
  },

  async undo({ transaction }, { owner, object }) {
    if (object) await endFollow(transaction, { follower: owner, followed: object })
  },
}

async function checkFollowerLimits(reader: Reader, { iri, name, profile }: LocalActor): Promise<void> {
  if (profile.manuallyApprovesFollowers === true && (await countRequests(reader, iri)) >= MOST_REQUESTS) {
    throw new Refusal('forbidden', `${MOST_REQUESTS} requests to follow ${name} wait already: ask again later`)
  }
  if ((await selectSize(reader, actorPart(iri, 'followers'), [EVERYONE])) >= MOST_FOLLOWERS) {
    throw new Refusal('forbidden', `${name} has ${MOST_FOLLOWERS} followers, which is the most that an actor may have`)
  }
}
