import type { Reader, Transaction } from '../store.js'
import { batches } from './batches.js'
import type { Delivery, RemoteActorRow } from './tables.js'

/** The addresses at which something of this sender's waits, or has failed and could be tried again. */
export async function unsentAddresses({ sql }: Reader, sender: string): Promise<string[]> {
  const rows = await sql
    .selectFrom('deliveries')
    .innerJoin('delivery_messages', 'delivery_messages.seq', 'deliveries.message')
    .select('address')
    .distinct()
    .where('sender', '=', sender)
    .where('state', '!=', 'done')
    .execute()
  return rows.map(({ address }) => address)
}

/** The known actors whose own or shared inbox is one of these. */
export async function* actorsWithInbox(
  { sql }: Reader,
  inboxes: string[],
): AsyncGenerator<Pick<RemoteActorRow, 'iri' | 'inbox' | 'shared_inbox'>> {
  for (const batch of batches(inboxes)) {
    yield* await sql
      .selectFrom('remote_actors')
      .select(['iri', 'inbox', 'shared_inbox'])
      .where((row) => row.or([row('inbox', 'in', batch), row('shared_inbox', 'in', batch)]))
      .execute()
  }
}

export async function deleteDeliveries({ sql }: Transaction, deliveries: Delivery[]): Promise<void> {
  for (const batch of batches(deliveries.map(({ seq }) => seq))) {
    await sql.deleteFrom('deliveries').where('seq', 'in', batch).execute()
  }
}

/** Puts deleted deliveries back at the end of their queues. A failed one stays failed. */
export async function requeue({ sql }: Transaction, deliveries: Delivery[]): Promise<void> {
  for (const batch of batches(deliveries)) {
    const rows = batch.map(({ message, address, kind, host, state, attempts, expires_at, error }) => ({
      message,
      address,
      kind,
      host,
      attempts,
      expires_at,
      error,
      state: state === 'failed' ? state : ('new' as const),
    }))
    await sql.insertInto('deliveries').values(rows).execute()
  }
}
