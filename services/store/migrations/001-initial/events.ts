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
      .createTable('calendar_syncs')
      .addColumn('actor', 'text', (column) => column.notNull())
      .addColumn('name', 'text', (column) => column.notNull())
      .addColumn('revision', 'text', (column) => column.notNull())
      .addColumn('synced_at', 'bigint', (column) => column.notNull())
      .addPrimaryKeyConstraint('calendar_syncs_key', ['actor', 'name']),
    schema
      .createTable('publications')
      .addColumn('actor', 'text', (column) => column.notNull())
      .addColumn('name', 'text', (column) => column.notNull())
      .addColumn('iri', 'text', (column) => column.notNull())
      .addColumn('kind', 'text', (column) => column.notNull())
      .addColumn('source', 'text', (column) => column.notNull())
      .addColumn('event', 'text', (column) => column.notNull())
      .addColumn('title', 'text', (column) => column.notNull())
      .addColumn('starts_at', 'bigint', (column) => column.notNull())
      .addColumn('version', 'text', (column) => column.notNull())
      .addPrimaryKeyConstraint('publications_key', ['actor', 'name', 'iri']),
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
