import type { CreateTableBuilder } from 'kysely'
import type { Reader } from '../store.js'

/** Starts a table whose primary key `seq` grows with each insert and is never used twice. */
export function sequencedTable({ sql, dialect }: Reader, name: string): CreateTableBuilder<string, 'seq'> {
  const table = sql.schema.createTable(name)
  return dialect === 'sqlite'
    ? table.addColumn('seq', 'integer', (column) => column.primaryKey().autoIncrement())
    : table.addColumn('seq', 'bigserial', (column) => column.primaryKey())
}

/** The type of a column that holds a `Buffer`. */
export function bytesType({ dialect }: Reader): 'blob' | 'bytea' {
  return dialect === 'sqlite' ? 'blob' : 'bytea'
}
