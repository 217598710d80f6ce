import type { Transaction } from '../../store.js'

/** Each part adds the tables of one feature. */
const PARTS: ((transaction: Transaction) => Promise<void>)[] = []

export async function second(transaction: Transaction): Promise<void> {
  for (const part of PARTS) await part(transaction)
}
