import { deleteActivityItems, deleteItem, insertItem } from '../../store/federation/collections.js'
import { selectDocument } from '../../store/federation/documents.js'
import type { Transaction } from '../../store/store.js'
import { alsoAddressed, EVERYONE, scopesOf } from '../audience.js'
import { actorPart, objectPart } from '../iris.js'
import type { ActivityRules } from './rules.js'
import { findAuthor, localAuthor, objectId, reachedPost } from './subjects.js'

export const like: ActivityRules = {
  requires: ['object'],
  isIdempotent: true,
  concerns: (change, { stored }) => localAuthor(change, stored.object),

  async prepare(lookups, actor, activity) {
    const author = await findAuthor(lookups, actor, activity)
    return alsoAddressed({ ...activity, object: objectId(activity) }, 'to', author)
  },

  /** `liked` names a post only to those who may see the post. */
  async fromClient({ transaction }, actor, activity) {
    const iri = objectId(activity)
    const post = await selectDocument(transaction, iri)
    const scopes = post ? scopesOf({ ...post, readers: [...post.readers, actor.iri] }, actor.iri) : [EVERYONE]
    await insertItem(transaction, actorPart(actor.iri, 'liked'), iri, scopes)
    return activity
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
  await deleteItem(transaction, object, [actorPart(actor, 'liked')])
}

/** An actor counts once, however often it likes. */
async function uncountLikes(transaction: Transaction, owner: string, object: string): Promise<void> {
  await deleteActivityItems(transaction, objectPart(object, 'likes'), { owner, type: 'Like', object })
}
