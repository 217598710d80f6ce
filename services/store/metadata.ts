import { sql } from 'kysely'
import type { Reader, Transaction } from './store.js'

/** The data's version and root. Every release stores these in the same place, so an older one can refuse newer data. */
export interface StoreMetadata {
  /** How many migrations have run. */
  version: number
  rootIri: string
}

/** There are none in a database that Turnout has never used. */
export async function readMetadata(reader: Reader): Promise<StoreMetadata | undefined> {
  const table =
    reader.dialect === 'sqlite'
      ? sql`select 1 from sqlite_schema where name = 'facts'`
      : sql`select 1 from pg_tables where schemaname = current_schema() and tablename = 'facts'`
  if ((await table.execute(reader.sql)).rows.length === 0) return undefined
  const rows = await reader.sql.selectFrom('facts').select(['name', 'value']).execute()
  const values = new Map(rows.map(({ name, value }) => [name, value]))
  return { version: Number(values.get('version')), rootIri: String(values.get('root_iri')) }
}

export async function writeMetadata({ sql }: Transaction, { version, rootIri }: StoreMetadata): Promise<void> {
  await sql.schema
    .createTable('facts')
    .ifNotExists()
    .addColumn('name', 'text', (column) => column.primaryKey())
    .addColumn('value', 'text', (column) => column.notNull())
    .execute()
  await sql
    .insertInto('facts')
    .values([
      { name: 'version', value: String(version) },
      { name: 'root_iri', value: rootIri },
    ])
    .onConflict((conflict) => conflict.column('name').doUpdateSet((row) => ({ value: row.ref('excluded.value') })))
    .execute()
}
