import { precompiled } from './precompiled.js'
import type { Reader, Transaction } from './store.js'

/** What the server says of itself. The table has at most one row. */
export interface InstanceRow {
  id: number
  name: string | null
  summary: string | null
  language: string | null
  icon_hash: string | null
  icon: Buffer | null
}

const ID = 1

const details = precompiled((sql, [id]: [number]) =>
  sql.selectFrom('instance').select(['name', 'summary', 'language', 'icon_hash']).where('id', '=', id),
)

export async function selectInstance(reader: Reader): Promise<Omit<InstanceRow, 'id' | 'icon'> | undefined> {
  return (await details(reader, [ID])).rows[0]
}

export function selectInstanceIcon({ sql }: Reader): Promise<Pick<InstanceRow, 'icon' | 'icon_hash'> | undefined> {
  return sql.selectFrom('instance').select(['icon_hash', 'icon']).executeTakeFirst()
}

/** A column that is `undefined` stays as it is. */
export async function updateInstance({ sql }: Transaction, changes: Partial<InstanceRow>): Promise<void> {
  const row = { ...changes, id: ID }
  await sql
    .insertInto('instance')
    .values(row)
    .onConflict((conflict) => conflict.column('id').doUpdateSet(row))
    .execute()
}
