import { Refusal } from '../../refusal.js'
import { insertDocument, selectDocument } from '../../store/federation/documents.js'
import { addressingOf, EVERYONE, readdressed } from '../documents/audience.js'
import { findLocalPost, listPost, localPost } from '../documents/posts.js'
import { listReply } from '../documents/replies.js'
import { objectIri } from '../iris.js'
import { storeOrFindEarlier } from '../ownership/owners.js'
import { authoredObject } from '../ownership/remote-posts.js'
import { ACTOR_TYPES, isActivity } from '../vocabulary/activity-types.js'
import { hasType, idOf, objectOf, typesOf } from '../vocabulary/document.js'
import { withLanguage } from '../vocabulary/language.js'
import type { ActivityRules } from './rules.js'
import { localAuthor, reachedPost } from './subjects.js'

export const create: ActivityRules = {
  requires: ['object'],

  async fromClient({ transaction, identifiers }, actor, activity) {
    const object = objectOf(activity.object)
    if (!object) throw new Refusal('invalid', 'object must be the object to create, not its IRI')
    if (typesOf(object).length === 0)
      throw new Refusal('invalid', 'object.type is missing: say what it is, such as Note')
    if (isActivity(object) || hasType(object, 'Tombstone', ...ACTOR_TYPES)) {
      throw new Refusal('invalid', `object.type: a Create cannot make a ${typesOf(object).join(', ')}`)
    }
    // ActivityPub section 6.2: a Create and its object have the same audience.
    const addressing = addressingOf(activity, object)
    const properties = {
      ...readdressed(withLanguage(object, actor.profile.inLanguage), addressing),
      published: activity.published,
    }
    const post = localPost(actor.iri, objectIri(actor.iri, identifiers.next()), properties)
    await insertDocument(transaction, post)
    await listPost(transaction, post)
    return { ...readdressed(activity, addressing), object: post.iri }
  },

  fetchObject: authoredObject,

  /** A reply that is not public is only for those whom it addresses. */
  async concerns(change, { object }) {
    return object?.readers.includes(EVERYONE) ? localAuthor(change, idOf(object.document.inReplyTo)) : []
  },

  /** Whoever a post names may answer it. Being one of the public is not enough. */
  async allowsStranger({ transaction, iris }, { stored, object }, recipient) {
    const parent = await findLocalPost(transaction, iris, idOf(object?.document.inReplyTo))
    return parent?.owner === recipient.iri && parent.readers.includes(stored.owner)
  },

  async fromServer({ transaction }, { object }) {
    if (object) await storeOrFindEarlier(transaction, object)
  },

  async onArrival(change, arrival) {
    const { object } = arrival
    const parent = await reachedPost(change, arrival, idOf(object?.document.inReplyTo))
    // A Delete or an Update may have come first.
    const reply = parent && object && (await selectDocument(change.transaction, object.iri))
    if (!parent || !reply || reply.deletedAt !== undefined) return
    await listReply(change.transaction, parent, reply)
  },
}
