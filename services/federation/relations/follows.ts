import { deleteItems, emptyCollections, insertItem } from '../../store/federation/collections.js'
import {
  deleteFollow,
  deleteFollowsOf,
  type FollowRow,
  markAccepted,
  type Pair,
  selectFollow,
  selectFollows,
} from '../../store/federation/follows.js'
import type { Reader, Transaction } from '../../store/store.js'
import { batches } from '../../store/transport/batches.js'
import { releaseRemoteActors } from '../../store/transport/remote-actors.js'
import { EVERYONE } from '../documents/audience.js'
import { actorPart, type Iris } from '../iris.js'
import type { AsObject } from '../vocabulary/document.js'

export async function follows(reader: Reader, follower: string, followed: string): Promise<boolean> {
  return (await selectFollow(reader, { follower, followed }))?.accepted === 1
}

export async function followersOf(reader: Reader, followed: string): Promise<string[]> {
  return (await selectFollows(reader, { followed, accepted: 1 })).map(({ follower }) => follower)
}

export async function followedBy(reader: Reader, follower: string): Promise<string[]> {
  return (await selectFollows(reader, { follower, accepted: 1 })).map(({ followed }) => followed)
}

/** Every follow, accepted or waiting, with this actor at either end. */
export async function followsInvolving(reader: Reader, actor: string): Promise<FollowRow[]> {
  return [...(await selectFollows(reader, { follower: actor })), ...(await selectFollows(reader, { followed: actor }))]
}

export async function acceptFollow(transaction: Transaction, iris: Iris, pair: Pair): Promise<void> {
  const { follower, followed } = pair
  await markAccepted(transaction, pair)
  if (iris.isLocal(followed)) await insertItem(transaction, actorPart(followed, 'followers'), follower, [EVERYONE])
  if (iris.isLocal(follower)) await insertItem(transaction, actorPart(follower, 'following'), followed, [EVERYONE])
}

export async function endFollow(transaction: Transaction, pair: Pair): Promise<void> {
  const { follower, followed } = pair
  await deleteFollow(transaction, pair)
  await releaseRemoteActors(transaction, [follower, followed])
  await deleteItems(transaction, follower, [actorPart(followed, 'followers')])
  await deleteItems(transaction, followed, [actorPart(follower, 'following')])
}

/** Like `endFollow` for every follow around an actor, in a few statements. */
export async function endAllFollows(transaction: Transaction, actor: string): Promise<void> {
  await emptyCollections(transaction, [actorPart(actor, 'followers'), actorPart(actor, 'following')])
  for (const pairs of batches(await deleteFollowsOf(transaction, actor))) {
    const others = pairs.map(({ follower, followed }) => (follower === actor ? followed : follower))
    await releaseRemoteActors(transaction, [actor, ...others])
    await deleteItems(
      transaction,
      actor,
      others.flatMap((other) => [actorPart(other, 'followers'), actorPart(other, 'following')]),
    )
  }
}

/** The Follow to embed in an answer or an Undo. Peers match it by its id, or by its pair of actors. */
export function followActivity({ activity, follower, followed }: FollowRow): AsObject {
  return { id: activity, type: 'Follow', actor: follower, object: followed }
}
