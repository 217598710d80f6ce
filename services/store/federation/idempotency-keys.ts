import type { Reader, Transaction } from '../store.js'
import type { FederationTables } from './tables.js'

export async function insertIdempotencyKey(
  { sql }: Transaction,
  row: FederationTables['idempotency_keys'],
): Promise<void> {
  await sql.insertInto('idempotency_keys').values(row).execute()
}

/** The IRI of the activity that was published under this key. */
export async function selectIdempotencyKey({ sql }: Reader, actor: string, key: string): Promise<string | undefined> {
  const query = sql.selectFrom('idempotency_keys').select('activity').where('actor', '=', actor).where('key', '=', key)
  return (await query.executeTakeFirst())?.activity
}

/** Deletes the two oldest expired keys. That is faster than keys are added, and a wrong clock cannot delete all. */
export async function deleteIdempotencyKeys({ sql }: Transaction, createdBefore: number): Promise<void> {
  const expired = sql.selectFrom('idempotency_keys').select(['actor', 'key']).where('created_at', '<', createdBefore)
  for (const oldest of await expired.orderBy('created_at').limit(2).execute()) {
    await sql
      .deleteFrom('idempotency_keys')
      .where((row) => row.and(oldest))
      .execute()
  }
}
