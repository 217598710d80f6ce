import { precompiled } from '../precompiled.js'
import type { Reader, Transaction } from '../store.js'
import { batches } from './batches.js'
import { type Delivery, IS_PENDING, type Message } from './tables.js'

export type QueueEntry = Pick<Delivery, 'seq' | 'state' | 'strikes'> & Pick<Message, 'activity' | 'about'>

/** Marks the oldest new deliveries as held, and gives their addresses. */
export async function admitNew({ sql }: Transaction, most: number): Promise<string[]> {
  const oldest = sql
    .selectFrom('deliveries')
    .select('seq')
    .where('state', '=', 'new')
    .orderBy('due_at')
    .orderBy('seq')
    .limit(most)
  const rows = await sql
    .updateTable('deliveries')
    .set({ state: 'held' })
    .where('seq', 'in', oldest)
    .returning('address')
    .execute()
  return rows.map(({ address }) => address)
}

const front = precompiled((sql, [address, length]: [string, number]) =>
  sql
    .selectFrom('deliveries')
    .innerJoin('delivery_messages', 'delivery_messages.seq', 'deliveries.message')
    .select(['deliveries.seq', 'state', 'strikes', 'activity', 'about'])
    .where('address', '=', address)
    .where(IS_PENDING)
    .orderBy('deliveries.seq')
    // SQLite prepares a statement anew each time that a bare parameter is its limit.
    .limit(({ cast, val }) => cast<number>(val(length), 'integer')),
)

/** The oldest deliveries that wait at an address. */
export async function headOfQueue(reader: Reader, address: string, length: number): Promise<QueueEntry[]> {
  return (await front(reader, [address, length])).rows
}

export async function makeReady({ sql }: Transaction, seqs: number[], now: number): Promise<void> {
  for (const batch of batches(seqs)) {
    await sql
      .updateTable('deliveries')
      .set((row) => ({
        state: 'ready',
        due_at: row.case().when('not_before', '>', now).then(row.ref('not_before')).else(now).end(),
      }))
      .where('seq', 'in', batch)
      .execute()
  }
}
