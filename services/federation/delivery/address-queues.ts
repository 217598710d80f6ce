import type { Transaction } from '../../store/store.js'
import { admitNew, headOfQueue, makeReady, type QueueEntry } from '../../store/transport/address-queues.js'

/** After this many failures that it may have caused itself, a delivery holds back only those about the same object. */
const MAX_BLOCKING_FAILURES = 3
const ADMITTED_AT_ONCE = 200

/** Adds new deliveries to the queues of their addresses. Returns whether there were any. */
export async function admit(transaction: Transaction, now: number): Promise<boolean> {
  const addresses = await admitNew(transaction, ADMITTED_AT_ONCE)
  await advance(transaction, addresses, now)
  return addresses.length > 0
}

/** Marks as ready the deliveries that are next in the queues of these addresses. */
export async function advance(transaction: Transaction, addresses: string[], now: number): Promise<void> {
  const eligible: QueueEntry[] = []
  for (const address of new Set(addresses)) {
    for (const next of await eligibleAt(transaction, address)) if (next.state === 'held') eligible.push(next)
  }
  await makeReady(
    transaction,
    eligible.map(({ seq }) => seq),
    now,
  )
}

/** The deliveries that may be tried now: the first in the queue, and any that may pass it. Reads only what it needs. */
async function eligibleAt(transaction: Transaction, address: string): Promise<QueueEntry[]> {
  for (let length = 2; ; length *= 8) {
    const queue = await headOfQueue(transaction, address, length)
    const eligible: QueueEntry[] = []
    const heldBack = new Set<string>()
    for (const delivery of queue) {
      if (!heldBack.has(delivery.about)) {
        eligible.push(delivery)
        if (delivery.strikes < MAX_BLOCKING_FAILURES) return eligible
      }
      // An Undo that names its activity only by id is about that id.
      heldBack.add(delivery.about).add(delivery.activity)
    }
    if (queue.length < length) return eligible
  }
}
