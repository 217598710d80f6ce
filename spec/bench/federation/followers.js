import { acceptFollow } from '#services/federation/relations/follows'
import { upsertFollow } from '#services/store/federation/follows'

/** Stores remote actors, each `{ id, inbox }`, as followers of a local one. */
export function addFollowers({ store, federation: { peers, iris } }, followed, actors) {
  return store.write(async (transaction) => {
    for (const actor of actors) {
      const pair = { follower: actor.id, followed }
      await peers.remember(transaction, actor)
      await upsertFollow(transaction, { ...pair, activity: `${actor.id}/follow`, created_at: Date.now() })
      await acceptFollow(transaction, iris, pair)
    }
  })
}
