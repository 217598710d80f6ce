import { sql } from 'kysely'
import { Refusal } from '../../refusal.js'
import { type Facts, readFacts } from '../facts.js'
import { checkFacts, lockTables, migrateWithin } from '../migrate.js'
import type { Transaction } from '../store.js'
import { anyTables, layoutOf, type Row, type Table } from './layout.js'

/** SQLite's limit for one statement. PostgreSQL's is higher. */
const PARAMETERS = 32_766

/** Leaves the empty tables of the version that `facts` names, and gives them. A store that holds data is refused. */
export async function startAfresh(transaction: Transaction, facts: Facts): Promise<Table[]> {
  await lockTables(transaction)
  const present = await readFacts(transaction)
  if (present) {
    // With no data in it, its root does not matter.
    checkFacts(present, present.rootIri)
    for (const table of (await layoutOf(present.version)).reverse()) await dropEmpty(transaction, table)
  }
  await migrateWithin(transaction, facts.rootIri, facts.version)
  const tables = await layoutOf(facts.version)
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

async function dropEmpty(transaction: Transaction, { name }: Table): Promise<void> {
  const refuseData = async (): Promise<void> => {
    const row = await anyTables(transaction).selectFrom(name).select(sql.lit(1).as('one')).limit(1).executeTakeFirst()
    if (!row || name === 'facts') return
    throw new Refusal(
      'conflict',
      `The store holds data already (${name}): restore into a new storage_root, or an empty database`,
    )
  }
  await refuseData()
  if (transaction.dialect === 'postgres') {
    // A running server may write between the look and the drop.
    await sql`lock table ${sql.id(name)}`.execute(transaction.sql)
    await refuseData()
  }
  await transaction.sql.schema.dropTable(name).execute()
}
