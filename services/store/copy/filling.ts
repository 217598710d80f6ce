import { sql } from 'kysely'
import { Refusal } from '../../refusal.js'
import type { StoreMetadata } from '../metadata.js'
import { migrateWithin } from '../migrate.js'
import type { Store, Transaction } from '../store.js'
import { IS_PENDING } from '../transport/tables.js'
import { anyTables, layoutOf, type Row, type Table } from './layout.js'
import { dropUnused } from './unused.js'

/** SQLite's limit for one statement. PostgreSQL's is higher. */
const PARAMETERS = 32_766

/** Creates and returns the empty tables of the `wanted` version. A store that holds data is refused. */
export async function recreateTables(store: Store, transaction: Transaction, wanted: StoreMetadata): Promise<Table[]> {
  const obstacle = await dropUnused(store, transaction, wanted.rootIri)
  if (obstacle) {
    throw new Refusal('conflict', `The store ${obstacle}: restore into a new storage_root, or an empty database`)
  }
  await migrateWithin(transaction, wanted.rootIri, wanted.version)
  const tables = await layoutOf(wanted.version)
  for (const { name } of tables.toReversed()) await anyTables(transaction).deleteFrom(name).execute()
  return tables
}

export async function insertRows(transaction: Transaction, { name, columns }: Table, rows: Row[]): Promise<void> {
  const length = Math.floor(PARAMETERS / columns.length)
  for (let start = 0; start < rows.length; start += length) {
    await anyTables(transaction)
      .insertInto(name)
      .values(rows.slice(start, start + length))
      .execute()
  }
}

export async function setLastSeq(transaction: Transaction, { name }: Table, seq: number): Promise<void> {
  if (transaction.dialect === 'postgres') {
    await sql`select setval(pg_get_serial_sequence(${name}, 'seq'), ${seq})`.execute(transaction.sql)
    return
  }
  await sql`delete from sqlite_sequence where name = ${name}`.execute(transaction.sql)
  await sql`insert into sqlite_sequence values (${name}, cast(${seq} as integer))`.execute(transaction.sql)
}

/** Marks the deliveries that wait as failed, so that they are sent only on request. Gives how many there are. */
export async function failWaitingDeliveries({ sql }: Transaction, error: string, expiresAt: number): Promise<number> {
  const { numUpdatedRows } = await sql
    .updateTable('deliveries')
    .set({ state: 'failed', leased_by: null, error, expires_at: expiresAt })
    .where(IS_PENDING)
    .executeTakeFirstOrThrow()
  return Number(numUpdatedRows)
}
