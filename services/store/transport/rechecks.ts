import type { Reader, Transaction } from '../store.js'
import type { Recheck } from './tables.js'

/** A second activity about the post does not put off the first check, but adds one for its own time. */
export async function saveRecheck({ sql }: Transaction, row: Recheck): Promise<void> {
  const { due_at: _first, ...latest } = row
  await sql
    .insertInto('rechecks')
    .values(row)
    .onConflict((conflict) => conflict.columns(['post', 'type']).doUpdateSet(latest))
    .execute()
}

/** Those that are due, or were dated past `latest` by a wrong clock. */
export function selectDueRechecks({ sql }: Reader, now: number, latest: number, limit: number): Promise<Recheck[]> {
  return sql
    .selectFrom('rechecks')
    .selectAll()
    .where((row) => row('due_at', '<=', now).or('due_at', '>', latest))
    .orderBy('due_at')
    .limit(limit)
    .execute()
}

export async function postponeRecheck({ sql }: Transaction, { post, type }: Recheck, time: number): Promise<void> {
  await sql
    .updateTable('rechecks')
    .set({ due_at: time })
    .where((row) => row.and({ post, type }))
    .execute()
}

/** Has no effect if another activity about the post has come since the row was read. */
export async function deleteRecheck({ sql }: Transaction, { post, type, last_due_at }: Recheck): Promise<void> {
  await sql
    .deleteFrom('rechecks')
    .where((row) => row.and({ post, type, last_due_at }))
    .execute()
}
