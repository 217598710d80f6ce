import { Refusal } from '../../refusal.js'
import { insertItem } from '../../store/federation/collections.js'
import { insertDocument, selectActivities, selectDocument } from '../../store/federation/documents.js'
import { ACTOR_TYPES, isActivity } from '../activity-types.js'
import { alsoAddressed, EVERYONE, readersOf, scopesOf, withoutBlindRecipients } from '../audience.js'
import { optionally } from '../forgiving.js'
import { objectPart } from '../iris.js'
import { hasType, idOf, idsOf, objectOf, sameOrigin, typesOf } from '../vocabulary/document.js'
import type { ActivityRules } from './rules.js'
import { authorOf, findAuthor, localAuthor, objectId, reachedPost } from './subjects.js'

export const announce: ActivityRules = {
  requires: ['object'],

  /** The author hears of a public boost, or could not count it. */
  async prepare(lookups, actor, activity) {
    const boost = { ...activity, object: objectId(activity) }
    if (!readersOf(activity, undefined).includes(EVERYONE)) return boost
    return alsoAddressed(boost, 'cc', await findAuthor(lookups, actor, activity))
  },

  async fromClient({ transaction, allowsRepeatedAnnounce }, actor, activity) {
    const object = objectId(activity)
    const [earlier] = await selectActivities(transaction, { owner: actor.iri, type: 'Announce', object })
    if (!earlier || allowsRepeatedAnnounce) return activity
    const remedy = `undo ${earlier.iri} first, or set allow_multiple_announcements`
    throw new Refusal('conflict', `${actor.name} has announced ${object} already: ${remedy}`)
  },

  /** What the sender embeds from another server is believed only as that server gives it. */
  async gather({ store, iris, peers }, sender, activity) {
    const embedded = objectOf(activity.object)
    const iri = embedded && !isActivity(embedded) ? embedded.id : undefined
    if (!iri || sameOrigin(iri, sender.id) || iris.isLocal(iri) || (await selectDocument(store, iri))) return undefined
    const object = await optionally(peers.fetch(iri))
    const owner = object && authorOf(object)
    if (!owner || object.id !== iri || isActivity(object) || hasType(object, ...ACTOR_TYPES)) return undefined
    const type = typesOf(object)[0] ?? 'Object'
    return { iri, owner, type, readers: readersOf(object, undefined), document: withoutBlindRecipients(object) }
  },

  async concerns(change, { stored }) {
    return stored.readers.includes(EVERYONE) ? localAuthor(change, stored.object) : []
  },

  async relays({ transaction }, { activity, object }) {
    const iri = idOf(activity.object)
    const embedded = objectOf(activity.object)
    const known = object ?? (await selectDocument(transaction, iri ?? ''))
    return idsOf([iri, known?.owner, embedded && authorOf(embedded)])
  },

  async fromServer({ transaction }, { object }) {
    if (object) await insertDocument(transaction, object)
  },

  async onArrival(change, arrival) {
    const { stored } = arrival
    const post = await reachedPost(change, arrival, stored.object)
    if (!post) return
    if (!change.allowsRepeatedAnnounce && (await selectActivities(change.transaction, stored, 2)).length > 1) return
    await insertItem(change.transaction, objectPart(post.iri, 'shares'), stored.iri, scopesOf(stored, post.owner))
  },
}
