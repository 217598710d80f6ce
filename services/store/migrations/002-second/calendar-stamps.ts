import type { Transaction } from '../../store.js'
import { bytesType } from '../columns.js'

export async function createCalendarStamps(transaction: Transaction): Promise<void> {
  await transaction.sql.schema
    .createTable('calendar_stamps')
    .addColumn('actor', 'text', (column) => column.notNull())
    .addColumn('name', 'text', (column) => column.notNull())
    .addColumn('hash', 'text', (column) => column.notNull())
    .addColumn('body', bytesType(transaction), (column) => column.notNull())
    .addPrimaryKeyConstraint('calendar_stamps_key', ['actor', 'name'])
    .execute()
}
