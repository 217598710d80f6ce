import type { Transaction } from '../../store/store.js'
import { admitNew, frontOfLine, type InLine, makeReady } from '../../store/transport/lines.js'

/** After this many failures at an inbox that is up, a delivery holds back only those about the same object. */
const STRIKES = 3
const ADMITTED_AT_ONCE = 200

/** Puts new deliveries in line at their addresses. Says whether there were any. */
export async function admit(transaction: Transaction, now: number): Promise<boolean> {
  const addresses = await admitNew(transaction, ADMITTED_AT_ONCE)
  await advance(transaction, addresses, now)
  return addresses.length > 0
}

/** Makes ready whatever has come to its turn at these addresses. */
export async function advance(transaction: Transaction, addresses: string[], now: number): Promise<void> {
  const turns: InLine[] = []
  for (const address of new Set(addresses)) {
    for (const turn of await turnsAt(transaction, address)) if (turn.state === 'held') turns.push(turn)
  }
  await makeReady(
    transaction,
    turns.map(({ seq }) => seq),
    now,
  )
}

/** The first delivery in line, and before it those that have stepped aside. Reads no more of a long line than it must. */
async function turnsAt(transaction: Transaction, address: string): Promise<InLine[]> {
  for (let length = 2; ; length *= 8) {
    const line = await frontOfLine(transaction, address, length)
    const turns: InLine[] = []
    const heldBack = new Set<string>()
    for (const delivery of line) {
      if (!heldBack.has(delivery.about)) {
        turns.push(delivery)
        if (delivery.strikes < STRIKES) return turns
      }
      // An Undo that names its activity only by id is about that id.
      heldBack.add(delivery.about).add(delivery.activity)
    }
    if (line.length < length) return turns
  }
}
