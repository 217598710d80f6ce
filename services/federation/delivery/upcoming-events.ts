import { markSent, selectUnsent } from '../../store/events/publication-inboxes.js'
import { insertItem } from '../../store/federation/collections.js'
import { type StoredDocument, selectActivities, selectDocument } from '../../store/federation/documents.js'
import type { Reader } from '../../store/store.js'
import { SECOND } from '../../time/units.js'
import type { WriteContext } from '../activities/rules.js'
import { EVERYONE } from '../documents/audience.js'
import { withCarriedObject } from '../documents/documents.js'
import { actorPart } from '../iris.js'
import { hasType } from '../vocabulary/document.js'
import type { DeliveryQueue } from './delivery-queue.js'

/** A stranger chooses the inbox, so one Follow must not cause requests without end. */
const MOST_EVENTS = 200
/**
 * Gancio's actor, an Application, reads our outbox as it follows (server/federation/helpers.js). An event that arrives
 * meanwhile is listed twice.
 */
const OUTBOX_READING = 20 * SECOND

/**
 * Sends a new follower the upcoming events that the actor's calendars have published, since Mastodon reads no outbox.
 * An inbox gets each once. If an event changed while nobody there followed, it gets the last Update.
 */
export async function sendUpcomingEvents(
  { transaction, iris, peers, now }: WriteContext,
  deliveries: DeliveryQueue,
  sender: string,
  follower: string,
): Promise<void> {
  const remote = await peers.known(follower, transaction)
  const inbox = remote ? (remote.sharedInbox ?? remote.inbox) : actorPart(follower, 'inbox')
  const notBefore = remote && hasType(remote.document, 'Application') ? now + OUTBOX_READING : 0
  const actor = String(iris.actorName(sender)).toLowerCase()
  for (const { sent, ...publication } of await selectUnsent(transaction, { actor, inbox }, now, MOST_EVENTS)) {
    const stored = await activityFor(transaction, publication.iri, sent === null ? 'Create' : 'Update')
    await markSent(transaction, { ...publication, inbox })
    if (!stored) continue
    if (iris.isLocal(follower)) await insertItem(transaction, inbox, stored.iri, [EVERYONE])
    else {
      const activity = await withCarriedObject(transaction, stored)
      await deliveries.enqueue(transaction, { sender, activity, to: [follower], notBefore })
    }
  }
}

/** The newest activity of this type about a post that still stands. An Announce is its own Create, and has no Update. */
async function activityFor(
  reader: Reader,
  iri: string,
  type: 'Create' | 'Update',
): Promise<StoredDocument | undefined> {
  const post = await selectDocument(reader, iri)
  if (!post || post.deletedAt !== undefined) return undefined
  if (post.type === 'Announce') return type === 'Create' ? post : undefined
  return (await selectActivities(reader, { owner: post.owner, type, object: iri }, 1))[0]
}
