import type { Transaction } from '../../store.js'
import { bytesType } from '../columns.js'

/** The icon comes last, so that SQLite reads the other columns without it. */
export async function createInstanceTable(transaction: Transaction): Promise<void> {
  await transaction.sql.schema
    .createTable('instance')
    .addColumn('id', 'integer', (column) => column.notNull().primaryKey())
    .addColumn('name', 'text')
    .addColumn('summary', 'text')
    .addColumn('language', 'text')
    .addColumn('icon_hash', 'text')
    .addColumn('icon', bytesType(transaction))
    .execute()
}
