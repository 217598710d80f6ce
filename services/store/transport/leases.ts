import type { Reader, Transaction } from '../store.js'
import { batches } from './batches.js'
import type { Delivery } from './tables.js'

/** Ready deliveries whose time has come, or whose lease has run out, longest due first. */
export function dueDeliveries({ sql }: Reader, now: number, exceptHosts: string[], most: number): Promise<Delivery[]> {
  return sql
    .selectFrom('deliveries')
    .selectAll()
    .where('state', '=', 'ready')
    .where('due_at', '<=', now)
    .$if(exceptHosts.length > 0, (query) => query.where('host', 'not in', exceptHosts))
    .orderBy('due_at')
    .orderBy('seq')
    .limit(most)
    .execute()
}

export async function hasWork(reader: Reader, now: number, exceptHosts: string[]): Promise<boolean> {
  const added = await reader.sql.selectFrom('deliveries').select('seq').where('state', '=', 'new').limit(1).execute()
  return added.length > 0 || (await dueDeliveries(reader, now, exceptHosts, 1)).length > 0
}

export async function lease({ sql }: Transaction, worker: string, seqs: number[], until: number): Promise<void> {
  await sql.updateTable('deliveries').set({ leased_by: worker, due_at: until }).where('seq', 'in', seqs).execute()
}

export async function renewLeases({ sql }: Transaction, worker: string, seqs: number[], until: number): Promise<void> {
  for (const batch of batches(seqs)) {
    await sql
      .updateTable('deliveries')
      .set({ due_at: until })
      .where('seq', 'in', batch)
      .where('leased_by', '=', worker)
      .execute()
  }
}

export async function endLeases({ sql }: Transaction, worker: string, now: number): Promise<void> {
  await sql
    .updateTable('deliveries')
    .set({ leased_by: null, due_at: now })
    .where('state', '=', 'ready')
    .where('leased_by', '=', worker)
    .execute()
}
