import { precompiled } from '../precompiled.js'
import type { Reader, Transaction } from '../store.js'
import { batches } from './batches.js'
import { lockQueue } from './deliveries.js'
import { type Delivery, IS_CANCELLED, type Message } from './tables.js'

/** `author` is the owner of what a message is about. */
export type MessageMatch = Partial<Omit<Message, 'body'>> & { author?: string }

/** The messages that agree with all of `match`, each with its activity's type if that is stored under its id. */
export function selectMessages(
  { sql }: Reader,
  { author, ...columns }: MessageMatch,
): Promise<{ seq: number; type: string | null }[]> {
  const query = sql
    .selectFrom('delivery_messages')
    .leftJoin('documents', 'documents.iri', 'delivery_messages.activity')
    .select(['seq', 'type'])
    .where((row) => row.and(columns))
  if (author === undefined) return query.execute()
  return query.where('about', 'in', sql.selectFrom('documents').select('iri').where('owner', '=', author)).execute()
}

/**
 * Erases messages, and deletes their deliveries. A `ready` delivery is left for a worker to finish, so that the next in
 * the queue cannot overtake an attempt that has begun.
 */
export async function cancelMessages(transaction: Transaction, seqs: number[]): Promise<void> {
  const { sql } = transaction
  for (const batch of batches(seqs)) {
    await lockQueue(transaction)
    await sql.updateTable('delivery_messages').set({ body: '' }).where('seq', 'in', batch).execute()
    await sql.deleteFrom('deliveries').where('message', 'in', batch).where('state', '!=', 'ready').execute()
    await sql
      .updateTable('deliveries')
      .set({ due_at: 0 })
      .where('message', 'in', batch)
      .where('leased_by', 'is', null)
      .execute()
  }
}

const stillQueued = precompiled((sql, [seq]: [number]) =>
  sql
    .selectFrom('deliveries')
    .innerJoin('delivery_messages', 'delivery_messages.seq', 'deliveries.message')
    .select('message')
    .where('deliveries.seq', '=', seq)
    .where(({ not }) => not(IS_CANCELLED)),
)

/** Has it been cancelled, or withdrawn by a Block, since it was leased? */
export async function isCancelled(reader: Reader, { seq }: Delivery): Promise<boolean> {
  return (await stillQueued(reader, [seq])).rows.length === 0
}

/** Gives an activity that is still in the queue another body, unless it is cancelled. */
export async function replaceMessage({ sql }: Transaction, activity: string, body: string): Promise<void> {
  await sql
    .updateTable('delivery_messages')
    .set({ body })
    .where('activity', '=', activity)
    .where(({ not }) => not(IS_CANCELLED))
    .execute()
}
