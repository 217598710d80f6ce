import { Refusal } from '../../refusal.js'
import { deleteItems, holdsItem } from '../../store/federation/collections.js'
import {
  type StoredDocument,
  selectActivities,
  selectDocument,
  updateDocument,
} from '../../store/federation/documents.js'
import { selectFollows } from '../../store/federation/follows.js'
import type { Reader } from '../../store/store.js'
import { cancelDeliveries } from '../delivery/cancellation.js'
import { namedReaders } from '../documents/audience.js'
import { actorPart, objectPart } from '../iris.js'
import { assertOrigin, NEVER_SEEN, notOwner, ownDocument, recordEarlyDeletion } from '../ownership/owners.js'
import { followActivity } from '../relations/follows.js'
import { isActivity } from '../vocabulary/activity-types.js'
import { type AsObject, hasType, idOf, idsOf, objectOf, typesOf } from '../vocabulary/document.js'
import type { ActivityRules, WriteContext } from './rules.js'
import { findSubject, toAudienceOf } from './subjects.js'

/** What to send in place of an Undo of each of these. */
const IRREVERSIBLE = new Map([
  ['Create', 'Delete its object'],
  ['Update', 'send another Update'],
  ['Delete', 'post anew'],
  ['Remove', 'send an Add'],
  ['Reject', 'wait for another Follow'],
  ['Undo', 'send the activity anew'],
])

/** `rulesFor` gives the rules of the activity that is undone. */
export function undoRules(rulesFor: (type: string) => ActivityRules): ActivityRules {
  async function takeBack(change: WriteContext, activity: StoredDocument): Promise<void> {
    const { transaction, iris, now } = change
    const { owner, object = '' } = activity
    const rules = rulesFor(activity.type)
    await rules.undo?.(change, activity)
    const lists = [actorPart(owner, 'outbox'), iris.public, objectPart(object, 'shares')]
    for (const undone of rules.isIdempotent ? await selectActivities(transaction, activity) : [activity]) {
      await updateDocument(transaction, { ...undone, deletedAt: now })
      await deleteItems(transaction, undone.iri, lists)
      if (iris.isLocal(owner)) await cancelDeliveries(transaction, { activity: undone.iri })
    }
  }

  return {
    requires: ['object'],
    isCorrection: true,

    async allowsStranger({ transaction }, { stored, activity }, recipient) {
      const undone = await findUndone(transaction, stored.owner, activity)
      return undone?.owner === stored.owner && holdsItem(transaction, actorPart(recipient.iri, 'inbox'), undone.iri)
    },

    /** A Like or an Announce may be described by the web address that it was made with. */
    async prepare(lookups, actor, activity) {
      const described = objectOf(activity.object)
      const iri =
        described && !described.id && hasType(described, 'Like', 'Dislike', 'Announce') && idOf(described.object)
      if (!iri || lookups.iris.isLocal(iri) || (await findUndone(lookups.store, actor.iri, activity))) return activity
      return { ...activity, object: { ...described, object: (await findSubject(lookups, actor, described)).id } }
    },

    async fromClient(change, actor, activity) {
      const named = await findUndone(change.transaction, actor.iri, activity)
      const embedded = objectOf(activity.object)
      if (!named && embedded && !embedded.id) {
        throw new Refusal('missing', `${actor.name} has no ${embedded.type} of ${idOf(embedded.object)} to undo`)
      }
      const undone = await ownDocument(change, actor, named ? { object: named.iri } : activity)
      const remedy = isActivity(undone.document) ? IRREVERSIBLE.get(undone.type) : 'Delete it'
      if (remedy) throw new Refusal('invalid', `object: a ${undone.type} cannot be undone: ${remedy}`)
      await takeBack(change, undone)
      return { ...toAudienceOf(undone, activity), object: undone.document }
    },

    async concerns({ transaction }, { stored, activity }) {
      const undone = await findUndone(transaction, stored.owner, activity)
      return undone?.owner === stored.owner ? namedReaders(undone.readers) : []
    },

    async fromServer(change, { stored: { owner, object }, activity }) {
      const undone = await findUndone(change.transaction, owner, activity)
      const claimed = idsOf(objectOf(activity.object)?.actor)
      if ((undone && undone.owner !== owner) || claimed.some((actor) => actor !== owner)) throw notOwner(owner, object)
      if (undone) {
        const counts = undone.deletedAt === undefined && isActivity(undone.document) && !IRREVERSIBLE.has(undone.type)
        if (counts) await takeBack(change, undone)
      } else if (object !== undefined) {
        assertOrigin(change, owner, 'object', object)
        await recordEarlyDeletion(change, owner, object)
      }
    },
  }
}

/**
 * Finds the undone activity by its id, which several activities may share. Falls back to its type and object, because
 * some servers give the embedded copy a new id or none.
 */
async function findUndone(reader: Reader, owner: string, undo: AsObject): Promise<StoredDocument | undefined> {
  const id = idOf(undo.object)
  const named = await selectDocument(reader, id ?? '')
  if (named && named.owner !== owner) return named
  const embedded = objectOf(undo.object)
  const described = embedded?.object
    ? { owner, type: typesOf(embedded)[0] ?? '', object: idOf(embedded.object) }
    : named
  const similar = described ? await selectActivities(reader, described) : []
  const active = similar.find(({ document }) => document.id === id)
  if (active || (named && named.type !== NEVER_SEEN)) return active ?? named
  return similar[0] ?? (await rebuildFollow(reader, owner, undo)) ?? named
}

/** Rebuilds a Follow from the `follows` table, since the stranger quota may have deleted the activity itself. */
async function rebuildFollow(reader: Reader, owner: string, undo: AsObject): Promise<StoredDocument | undefined> {
  const embedded = objectOf(undo.object)
  const target = embedded && hasType(embedded, 'Follow') ? idOf(embedded.object) : undefined
  const follows = await selectFollows(reader, { follower: owner })
  const follow = follows.find(({ activity, followed }) => activity === idOf(undo.object) || followed === target)
  if (!follow) return undefined
  const { activity: iri, followed } = follow
  return { iri, owner, type: 'Follow', object: followed, readers: [followed], document: followActivity(follow) }
}
