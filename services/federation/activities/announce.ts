import { optionally, Refusal } from '../../refusal.js'
import { selectBlockersAt } from '../../store/federation/blocks.js'
import { insertItem } from '../../store/federation/collections.js'
import { insertDocument, selectActivities, selectDocument } from '../../store/federation/documents.js'
import { alsoAddressed, EVERYONE, readersOf, scopesOf } from '../documents/audience.js'
import { objectPart } from '../iris.js'
import { authorsOf } from '../ownership/foreign-claims.js'
import { remotePost } from '../ownership/remote-posts.js'
import { follows } from '../relations/follows.js'
import { ACTOR_TYPES, isActivity } from '../vocabulary/activity-types.js'
import { type AsObject, hasType, idOf, idsOf, objectOf, sameOrigin } from '../vocabulary/document.js'
import type { ActivityRules, Lookups } from './rules.js'
import { authorOf, findSubject, localAuthor, objectId, reachedPost } from './subjects.js'

export const announce: ActivityRules = {
  requires: ['object'],

  /** A public boost is also sent to the author, who could not count it otherwise. */
  async prepare(lookups, actor, activity) {
    const isPublic = readersOf(activity, undefined).includes(EVERYONE)
    if (!isPublic && lookups.iris.isLocal(objectId(activity))) return { ...activity, object: objectId(activity) }
    const { id, author } = await findSubject(lookups, actor, activity)
    return alsoAddressed({ ...activity, object: id }, 'cc', isPublic ? author : undefined)
  },

  async fromClient({ transaction, allowsRepeatedAnnounce }, actor, activity) {
    const object = objectId(activity)
    const [earlier] = await selectActivities(transaction, { owner: actor.iri, type: 'Announce', object })
    if (!earlier || allowsRepeatedAnnounce) return activity
    const remedy = `undo ${earlier.iri} first, or set allow_multiple_announcements`
    throw new Refusal('conflict', `${actor.name} has announced ${object} already: ${remedy}`)
  },

  /** An object that the sender embeds from another server is not trusted: it is fetched from its origin. */
  async fetchObject(lookups, sender, activity, recipient) {
    const { store, iris, peers } = lookups
    const [iri, embedded] = [idOf(activity.object), objectOf(activity.object)]
    if (iri === undefined) {
      const other = authorsOf(embedded ?? {}).find((author) => !sameOrigin(author, sender.id))
      if (other)
        throw new Refusal('forbidden', `object: it has no id, and ${other} is not on the server of ${sender.id}`)
      return undefined
    }
    if ((embedded && isActivity(embedded)) || iris.isLocal(iri) || (await selectDocument(store, iri))) return undefined
    const isWanted =
      (embedded && !sameOrigin(iri, sender.id)) ||
      (!(embedded && authorOf(embedded)) && (await mayBeBlocked(lookups, iri, activity, recipient)))
    const object = isWanted ? await optionally(peers.fetch(iri)) : undefined
    const owner = object && authorOf(object)
    if (!owner || object.id !== iri || isActivity(object) || hasType(object, ...ACTOR_TYPES)) return undefined
    return remotePost(lookups, { id: owner }, iri, object)
  },

  async concerns(change, { stored }) {
    return stored.readers.includes(EVERYONE) ? localAuthor(change, stored.object) : []
  },

  async relays({ transaction }, { activity, object }) {
    const iri = idOf(activity.object)
    const embedded = objectOf(activity.object)
    const known = object ?? (await selectDocument(transaction, iri ?? ''))
    const authors = [embedded, objectOf(embedded?.object)].map((one) => one && authorOf(one))
    return idsOf([iri, known?.owner, ...authors])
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

/** A post's IRI does not name its author. That is worth a fetch only if a recipient blocks someone of its server. */
async function mayBeBlocked({ store }: Lookups, iri: string, boost: AsObject, recipient?: string): Promise<boolean> {
  const blockers = await selectBlockersAt(store, URL.parse(iri)?.origin ?? 'null')
  if (recipient !== undefined) return blockers.includes(recipient)
  const named = readersOf(boost, undefined)
  for (const blocker of blockers) {
    if (named.includes(blocker) || (await follows(store, blocker, String(idOf(boost.actor))))) return true
  }
  return false
}
