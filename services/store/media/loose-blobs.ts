import type { Reader, Transaction } from '../store.js'

const TO_DELETE = 0

/** Notes keys before bytes are put under them, so that a crash leaves nothing that is never removed. */
export async function reserveBlobs({ sql }: Transaction, keys: string[], until: number): Promise<void> {
  await sql
    .insertInto('loose_blobs')
    .values(keys.map((blob) => ({ blob, due_at: until })))
    .execute()
}

/** Ends a reservation, and says whether it still held. */
export async function claimBlobs({ sql }: Transaction, keys: string[]): Promise<boolean> {
  const claimed = await sql
    .deleteFrom('loose_blobs')
    .where('blob', 'in', keys)
    .where('due_at', '!=', TO_DELETE)
    .returning('blob')
    .execute()
  return claimed.length === keys.length
}

export async function markBlobsForDeletion({ sql }: Transaction, keys: string[]): Promise<void> {
  for (const blob of keys) {
    await sql
      .insertInto('loose_blobs')
      .values({ blob, due_at: TO_DELETE })
      .onConflict((conflict) => conflict.column('blob').doUpdateSet({ due_at: TO_DELETE }))
      .execute()
  }
}

export async function markOverdueBlobs({ sql }: Transaction, now: number): Promise<void> {
  await sql
    .updateTable('loose_blobs')
    .set({ due_at: TO_DELETE })
    .where('due_at', '>', TO_DELETE)
    .where('due_at', '<=', now)
    .execute()
}

export async function blobsToDelete({ sql }: Reader, limit: number): Promise<string[]> {
  const rows = await sql.selectFrom('loose_blobs').select('blob').where('due_at', '=', TO_DELETE).limit(limit).execute()
  return rows.map(({ blob }) => blob)
}

export async function forgetBlobs({ sql }: Transaction, keys: string[]): Promise<void> {
  await sql.deleteFrom('loose_blobs').where('blob', 'in', keys).execute()
}
