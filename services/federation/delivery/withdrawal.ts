import { type StoredDocument, selectDocument } from '../../store/federation/documents.js'
import type { Reader, Transaction } from '../../store/store.js'
import { listDeliveries, lockQueue } from '../../store/transport/deliveries.js'
import type { Delivery } from '../../store/transport/tables.js'
import { actorsWithInbox, deleteDeliveries, unsentAddresses } from '../../store/transport/withdrawal.js'
import { FOLLOWERS, reachesFollowers } from '../documents/audience.js'
import { followersOf } from '../relations/follows.js'
import { advance } from './address-queues.js'
import { RETRACTIONS } from './cancellation.js'

/**
 * Removes a sender's deliveries to the inboxes of blocked actors. Returns those that must still be sent: retractions,
 * and activities that are also for another user of a shared inbox. An attempt that has begun cannot be cancelled.
 */
export async function withdrawDeliveries(
  transaction: Transaction,
  sender: string,
  isBlocked: (iri: string) => boolean,
  now: number,
): Promise<Delivery[]> {
  await lockQueue(transaction)
  const addresses = await blockedAddresses(transaction, sender, isBlocked)
  if (addresses.size === 0) return []
  const followers = new Set(await followersOf(transaction, sender))
  const deliveries = (await listDeliveries(transaction, { sender })).filter(({ address }) => addresses.has(address))
  const activities = new Map<string, StoredDocument | undefined>()
  const toRequeue: Delivery[] = []
  for (const delivery of deliveries) {
    const { activity, address } = delivery
    if (!activities.has(activity)) activities.set(activity, await selectDocument(transaction, activity))
    const stored = activities.get(activity)
    // If the sender does not own the activity, it is forwarding it to its followers.
    const readers = stored?.owner === sender ? stored.readers : [FOLLOWERS]
    const isReader = (iri: string): boolean =>
      readers.includes(iri) || (reachesFollowers(readers) && followers.has(iri))
    if (addresses.get(address)?.some(isReader) || RETRACTIONS.includes(stored?.type ?? '')) toRequeue.push(delivery)
  }
  await deleteDeliveries(transaction, deliveries)
  await advance(transaction, [...addresses.keys()], now)
  return toRequeue
}

/** The addresses in the queue that lead to a blocked actor, each with the other actors to whom it leads. */
async function blockedAddresses(
  reader: Reader,
  sender: string,
  isBlocked: (iri: string) => boolean,
): Promise<Map<string, string[]>> {
  const actorsAt = new Map((await unsentAddresses(reader, sender)).map((address) => [address, new Set<string>()]))
  for await (const { iri, inbox, shared_inbox } of actorsWithInbox(reader, [...actorsAt.keys()])) {
    for (const address of [inbox, shared_inbox ?? inbox]) actorsAt.get(address)?.add(iri)
  }
  const blocked = new Map<string, string[]>()
  for (const [address, actors] of actorsAt) {
    const others = [...actors].filter((iri) => !isBlocked(iri))
    if (isBlocked(address) || others.length < actors.size) blocked.set(address, others)
  }
  return blocked
}
