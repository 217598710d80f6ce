import type { Reader, Transaction } from '../store.js'
import type { EventsTables } from './tables.js'

type CopyRow = EventsTables['source_copies']

export async function selectSnapshotHash({ sql }: Reader, source: string): Promise<string | undefined> {
  const row = await sql.selectFrom('source_copies').select('hash').where('source', '=', source).executeTakeFirst()
  return row?.hash
}

export function selectSnapshot({ sql }: Reader, source: string): Promise<CopyRow | undefined> {
  return sql.selectFrom('source_copies').selectAll().where('source', '=', source).executeTakeFirst()
}

export async function replaceSnapshot(transaction: Transaction, row: CopyRow): Promise<void> {
  await deleteSnapshot(transaction, row.source)
  await transaction.sql.insertInto('source_copies').values(row).execute()
}

export async function deleteSnapshot({ sql }: Transaction, source: string): Promise<void> {
  await sql.deleteFrom('source_copies').where('source', '=', source).execute()
}

/** When a source was first found withdrawn. */
export async function selectWithdrawal({ sql }: Reader, source: string): Promise<number | undefined> {
  const row = await sql.selectFrom('source_withdrawals').select('since').where('source', '=', source).executeTakeFirst()
  return row?.since
}

/** Also forgets those from before `oldest` whose copies are gone. */
export async function insertWithdrawal(
  transaction: Transaction,
  source: string,
  since: number,
  oldest: number,
): Promise<void> {
  const { sql } = transaction
  await deleteWithdrawal(transaction, source)
  await sql
    .deleteFrom('source_withdrawals')
    .where('since', '<', oldest)
    .where('source', 'not in', sql.selectFrom('source_copies').select('source'))
    .execute()
  await sql.insertInto('source_withdrawals').values({ source, since }).execute()
}

export async function deleteWithdrawal({ sql }: Transaction, source: string): Promise<void> {
  await sql.deleteFrom('source_withdrawals').where('source', '=', source).execute()
}

/** Of the copies that no saved calendar needs, keeps the newest that fit the bounds. One from the future counts as oldest. */
export async function trimSnapshots(
  { sql }: Transaction,
  most: { copies: number; bytes: number },
  now: number,
): Promise<void> {
  const spare = await sql
    .selectFrom('source_copies')
    .select(['source', 'size'])
    .where('source', 'not in', sql.selectFrom('calendar_sources').select('source'))
    .orderBy((row) => row('stored_at', '>', now))
    .orderBy('stored_at', 'desc')
    .execute()
  let bytes = 0
  for (const [index, { source, size }] of spare.entries()) {
    bytes += size
    if (index < most.copies && bytes <= most.bytes) continue
    await sql.deleteFrom('source_copies').where('source', '=', source).execute()
  }
}
