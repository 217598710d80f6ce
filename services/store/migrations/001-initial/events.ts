import type { Transaction } from '../../store.js'
import { bytesType } from '../columns.js'

/** Each body comes last, so that SQLite reads the other columns without it. */
export async function createEventsTables(transaction: Transaction): Promise<void> {
  const { schema } = transaction.sql
  const statements = [
    schema
      .createTable('calendars')
      .addColumn('actor', 'text', (column) => column.notNull())
      .addColumn('name', 'text', (column) => column.notNull())
      .addColumn('hash', 'text', (column) => column.notNull())
      .addColumn('charset', 'text')
      .addColumn('body', bytesType(transaction), (column) => column.notNull())
      .addPrimaryKeyConstraint('calendars_key', ['actor', 'name']),
    schema
      .createTable('calendar_sources')
      .addColumn('actor', 'text', (column) => column.notNull())
      .addColumn('name', 'text', (column) => column.notNull())
      .addColumn('source', 'text', (column) => column.notNull())
      .addPrimaryKeyConstraint('calendar_sources_key', ['actor', 'name', 'source']),
    schema
      .createTable('source_copies')
      .addColumn('source', 'text', (column) => column.notNull().primaryKey())
      .addColumn('hash', 'text', (column) => column.notNull())
      .addColumn('size', 'bigint', (column) => column.notNull())
      .addColumn('stored_at', 'bigint', (column) => column.notNull())
      .addColumn('format', 'text', (column) => column.notNull())
      .addColumn('url', 'text', (column) => column.notNull())
      .addColumn('charset', 'text')
      .addColumn('etag', 'text')
      .addColumn('last_modified', 'text')
      .addColumn('body', bytesType(transaction), (column) => column.notNull()),
  ]
  for (const statement of statements) await statement.execute()
}
