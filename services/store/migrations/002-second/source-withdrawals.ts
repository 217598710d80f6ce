import type { Transaction } from '../../store.js'

export async function createSourceWithdrawals({ sql }: Transaction): Promise<void> {
  await sql.schema
    .createTable('source_withdrawals')
    .addColumn('source', 'text', (column) => column.notNull().primaryKey())
    .addColumn('since', 'bigint', (column) => column.notNull())
    .execute()
}
