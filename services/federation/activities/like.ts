import { deleteActivityItems, deleteItems, insertItem } from '../../store/federation/collections.js'
import { selectDocument } from '../../store/federation/documents.js'
import type { Transaction } from '../../store/store.js'
import { alsoAddressed, EVERYONE, readersOf, scopesOf } from '../documents/audience.js'
import { actorPart, objectPart } from '../iris.js'
import { objectOf, PUBLIC } from '../vocabulary/document.js'
import type { ActivityRules } from './rules.js'
import { findSubject, localAuthor, objectId, reachedPost } from './subjects.js'

export const like: ActivityRules = {
  requires: ['object'],
  isIdempotent: true,
  supersedes: ['Dislike'],
  concerns: (change, { stored }) => localAuthor(change, stored.object),

  /** A post that is not stored here is passed to `fromClient` as a stub, whose `to` says whether it is public. */
  async prepare(lookups, actor, activity) {
    const { id, author, fetched } = await findSubject(lookups, actor, activity)
    const object = fetched ? { id, to: readersOf(fetched, undefined).includes(EVERYONE) ? [PUBLIC] : [] } : id
    return alsoAddressed({ ...activity, object }, 'to', author)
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
