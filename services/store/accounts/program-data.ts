import type { Reader, Transaction } from '../store.js'
import type { AccountsTables } from './tables.js'

export type DataRow = AccountsTables['program_data']

/** The row with one key, or all rows of a name, by key. */
export function selectData({ sql }: Reader, name: string, key?: string): Promise<DataRow[]> {
  const all = sql.selectFrom('program_data').selectAll().where('name', '=', name)
  return (key === undefined ? all.orderBy('key') : all.where('key', '=', key)).execute()
}

export async function upsertData({ sql }: Transaction, row: DataRow): Promise<void> {
  const { version, value } = row
  await sql
    .insertInto('program_data')
    .values(row)
    .onConflict((conflict) => conflict.columns(['name', 'key']).doUpdateSet({ version, value }))
    .execute()
}

export async function deleteData({ sql }: Transaction, name: string, key: string): Promise<void> {
  await sql.deleteFrom('program_data').where('name', '=', name).where('key', '=', key).execute()
}
