import type { Config } from '../config/config.js'
import type { Actors, LocalActor } from '../federation/actors/actors.js'
import { checkProfile, ownProperties } from '../federation/actors/profile-document.js'
import { addressingOf, readdressed, readersOf, withoutBlindRecipients } from '../federation/documents/audience.js'
import { erasePost, listActivity, listPost, localPost } from '../federation/documents/posts.js'
import { actorPart, type Iris } from '../federation/iris.js'
import { acceptFollow } from '../federation/relations/follows.js'
import { type AsObject, hasType, idOf, typesOf } from '../federation/vocabulary/document.js'
import { insertDocument } from '../store/federation/documents.js'
import { upsertFollow } from '../store/federation/follows.js'
import type { Transaction } from '../store/store.js'
import type { Clock } from '../time/clock.js'
import { ActorFolder } from './actor-folder.js'
import { type History, historyOf } from './history.js'

export interface ImportParts {
  config: Config
  iris: Iris
  actors: Actors
  clock: Clock
}

interface Importing {
  transaction: Transaction
  iris: Iris
  actor: string
  history: History
  now: number
}

/** Takes over a TAPS actor, whole or not at all. Nothing is delivered: other servers have seen it all already. */
export async function importActor(parts: ImportParts, path: string): Promise<{ actor: LocalActor; history: History }> {
  const { config, iris, actors, clock } = parts
  const folder = new ActorFolder(path, config, iris)
  const identity = await folder.identity()
  const profile = ownProperties(identity.profile)
  checkProfile(profile)
  const iri = iris.actor(identity.name)
  const history = historyOf(iri, await folder.files(iri))
  const actor = await actors.create({ ...identity, profile }, async (transaction) => {
    await transaction.lock('federation')
    const importing = { transaction, iris, actor: iri, history, now: clock.now() }
    await saveObjects(importing)
    await saveActivities(importing)
    await saveFollows(importing)
  })
  return { actor, history }
}

/** The activities of one type, by the IRI of their object. */
function byObject({ activities }: History, type: string): Map<string | undefined, AsObject> {
  return new Map(activities.filter((one) => hasType(one, type)).map((one) => [idOf(one.object), one]))
}

async function saveObjects({ transaction, actor, history, now }: Importing): Promise<void> {
  const creations = byObject(history, 'Create')
  const deletions = byObject(history, 'Delete')
  for (const object of history.objects) {
    // Where only the Create is addressed, its object would become private.
    const addressing = addressingOf(readersOf(object, undefined).length > 0 ? object : (creations.get(object.id) ?? {}))
    const post = localPost(actor, object.id, readdressed(object, addressing))
    await insertDocument(transaction, post)
    if (!hasType(object, 'Tombstone') && !deletions.has(object.id)) await listPost(transaction, post)
    else {
      const deletedAt = Date.parse(String(object.deleted ?? deletions.get(object.id)?.published)) || now
      await erasePost(transaction, { ...post, type: idOf(object.formerType) ?? post.type }, deletedAt)
    }
  }
}

async function saveActivities({ transaction, iris, actor, history, now }: Importing): Promise<void> {
  const undone = byObject(history, 'Undo')
  for (const activity of history.activities) {
    const object = idOf(activity.object)
    // An object is kept once, so that no copy of it outlives a Delete.
    const document = { ...activity, actor, ...(object && { object }) }
    const stored = {
      iri: activity.id,
      owner: actor,
      type: typesOf(activity)[0] ?? 'Activity',
      object,
      readers: readersOf(activity, actorPart(actor, 'followers')),
      document: withoutBlindRecipients(readdressed(document, addressingOf(document))),
      deletedAt: undone.has(activity.id) ? now : undefined,
    }
    await insertDocument(transaction, stored)
    if (stored.deletedAt === undefined) await listActivity(transaction, iris, stored)
  }
}

async function saveFollows({ transaction, iris, actor, history, now }: Importing): Promise<void> {
  const sent = byObject(history, 'Follow')
  const follows = [
    ...history.followers.map((follower) => ({ follower, followed: actor, id: undefined })),
    ...history.following.map((followed) => ({ follower: actor, followed, id: sent.get(followed)?.id })),
  ]
  for (const { id, ...pair } of follows) {
    // Where the Follow itself is lost, peers find it by its pair of actors.
    const activity = id ?? `${pair.follower}#follows/${encodeURIComponent(pair.followed)}`
    await upsertFollow(transaction, { ...pair, activity, created_at: now })
    await acceptFollow(transaction, iris, pair)
  }
}
