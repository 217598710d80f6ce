import { deleteActivityItems, deleteItems, insertItem } from '../../store/federation/collections.js'
import { selectDocument } from '../../store/federation/documents.js'
import type { Transaction } from '../../store/store.js'
import { alsoAddressed, EVERYONE, readersOf, scopesOf } from '../documents/audience.js'
import { actorPart, objectPart } from '../iris.js'
import { objectOf, PUBLIC } from '../vocabulary/document.js'
import type { ActivityRules } from './rules.js'
import { authorOf, fetchedFor, findAuthor, localAuthor, objectId, reachedPost } from './subjects.js'

export const like: ActivityRules = {
  requires: ['object'],
  isIdempotent: true,
  supersedes: ['Dislike'],
  concerns: (change, { stored }) => localAuthor(change, stored.object),

  /** A post that is not stored here is passed to `fromClient` as a stub, whose `to` says whether it is public. */
  async prepare(lookups, actor, activity) {
    const id = objectId(activity)
    if (lookups.iris.isLocal(id) || (await selectDocument(lookups.store, id))) {
      return alsoAddressed({ ...activity, object: id }, 'to', await findAuthor(lookups, actor, activity))
    }
    const post = await fetchedFor(lookups, actor, id)
    const object = { id, to: readersOf(post, undefined).includes(EVERYONE) ? [PUBLIC] : [] }
    return alsoAddressed({ ...activity, object }, 'to', authorOf(post) ?? authorOf(objectOf(activity.object) ?? {}))
  },

  /** `liked` names a post only to those who are known to be able to see it. */
  async fromClient({ transaction }, actor, activity) {
    const iri = objectId(activity)
    const stub = { owner: actor.iri, readers: readersOf(objectOf(activity.object) ?? {}, undefined) }
    const { owner, readers } = (await selectDocument(transaction, iri)) ?? stub
    const scopes = scopesOf({ owner, readers: [...readers, actor.iri] }, actor.iri)
    await insertItem(transaction, actorPart(actor.iri, 'liked'), iri, scopes)
    return { ...activity, object: iri }
  },

  async onArrival(change, arrival) {
    const { stored } = arrival
    const post = await reachedPost(change, arrival, stored.object)
    if (!post) return
    await uncountLikes(change.transaction, stored.owner, post.iri)
    await insertItem(change.transaction, objectPart(post.iri, 'likes'), stored.iri, [EVERYONE])
  },

  async undo({ transaction }, { owner, object }) {
    if (object) await unlike(transaction, owner, object)
  },
}

export async function unlike(transaction: Transaction, actor: string, object: string): Promise<void> {
  await uncountLikes(transaction, actor, object)
  await deleteItems(transaction, object, [actorPart(actor, 'liked')])
}

/** An actor counts once, however often it likes. */
async function uncountLikes(transaction: Transaction, owner: string, object: string): Promise<void> {
  await deleteActivityItems(transaction, objectPart(object, 'likes'), { owner, type: 'Like', object })
}
