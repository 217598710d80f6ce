import { type Kysely, sql } from 'kysely'
import { migrateWithin } from '../migrate.js'
import type { Schema } from '../schema.js'
import { SqliteStore } from '../sqlite/sqlite-store.js'
import type { Reader } from '../store.js'

export interface Table {
  name: string
  columns: { name: string; isBytes: boolean }[]
  /** The columns of the primary key. */
  key: string[]
  /** Whether the database numbers its rows, in `seq`. */
  isSequenced: boolean
}

export type Row = Record<string, unknown>

/**
 * The tables of a version of the data, each after those that it refers to. They are read from a database that has
 * just been migrated, so no table can be forgotten, and another program's tables beside ours are left alone.
 */
export async function layoutOf(version: number): Promise<Table[]> {
  const model = new SqliteStore(':memory:')
  try {
    return await model.write(async (transaction) => {
      await migrateWithin(transaction, '', version)
      return describeTables(transaction)
    })
  } finally {
    await model.close()
  }
}

/** For queries on tables that are known only as the program runs: `Schema` describes the latest version alone. */
export function anyTables({ sql }: Reader): Kysely<Schema & Record<string, Row>> {
  return sql.withTables<Record<string, Row>>()
}

async function describeTables(reader: Reader): Promise<Table[]> {
  const tables = new Map<string, Table>()
  const seen = new Set<string>()
  const add = async (name: string): Promise<void> => {
    if (seen.has(name)) return
    seen.add(name)
    const references = sql<{ table: string }>`select "table" from pragma_foreign_key_list(${name})`
    for (const { table } of (await references.execute(reader.sql)).rows) await add(table)
    tables.set(name, await describeTable(reader, name))
  }
  for (const { name } of await reader.sql.introspection.getTables()) await add(name)
  return [...tables.values()]
}

async function describeTable(reader: Reader, name: string): Promise<Table> {
  const { rows } = await sql<{ name: string; type: string; pk: number }>`
    select name, lower(type) as type, pk from pragma_table_info(${name}) order by cid`.execute(reader.sql)
  const key = rows.filter(({ pk }) => pk > 0).sort((a, b) => a.pk - b.pk)
  if (key.length === 0) throw new Error(`The table ${name} needs a primary key, by which a backup pages through it`)
  return {
    name,
    columns: rows.map(({ name, type }) => ({ name, isBytes: type === 'blob' })),
    key: key.map(({ name }) => name),
    isSequenced: key[0]?.name === 'seq' && key[0].type === 'integer',
  }
}
