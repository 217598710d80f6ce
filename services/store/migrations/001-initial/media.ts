import type { Transaction } from '../../store.js'
import { sequencedTable } from '../columns.js'

export async function createMediaTables(transaction: Transaction): Promise<void> {
  const { schema } = transaction.sql
  await sequencedTable(transaction, 'uploads')
    .addColumn('actor', 'text', (column) => column.notNull())
    .addColumn('name', 'text', (column) => column.notNull())
    .addColumn('media_type', 'text', (column) => column.notNull())
    .addColumn('size', 'bigint', (column) => column.notNull())
    .addColumn('hash', 'text', (column) => column.notNull())
    .addColumn('blob', 'text', (column) => column.notNull())
    .addColumn('alt', 'text')
    .addColumn('width', 'integer')
    .addColumn('height', 'integer')
    .addColumn('blurhash', 'text')
    .addColumn('preview_blob', 'text')
    .addColumn('preview_size', 'integer')
    .addColumn('stored_at', 'bigint', (column) => column.notNull())
    .addUniqueConstraint('uploads_name', ['actor', 'name'])
    .execute()
  await schema.createIndex('uploads_by_actor').on('uploads').columns(['actor', 'seq', 'size']).execute()
  await schema.createIndex('uploads_by_hash').on('uploads').column('hash').execute()

  await schema
    .createTable('loose_blobs')
    .addColumn('blob', 'text', (column) => column.primaryKey())
    .addColumn('due_at', 'bigint', (column) => column.notNull())
    .execute()
}
