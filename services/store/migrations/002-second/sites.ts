import type { Transaction } from '../../store.js'
import { bytesType } from '../columns.js'

/** The body comes last, so that SQLite reads the other columns without it. */
export async function createSiteFiles(transaction: Transaction): Promise<void> {
  await transaction.sql.schema
    .createTable('site_files')
    .addColumn('actor', 'text', (column) => column.notNull())
    .addColumn('kind', 'text', (column) => column.notNull())
    .addColumn('path', 'text', (column) => column.notNull())
    .addColumn('hash', 'text', (column) => column.notNull())
    .addColumn('size', 'integer', (column) => column.notNull())
    .addColumn('article', 'text')
    .addColumn('article_hash', 'text')
    .addColumn('body', bytesType(transaction), (column) => column.notNull())
    .addPrimaryKeyConstraint('site_files_key', ['actor', 'kind', 'path'])
    .execute()
}
