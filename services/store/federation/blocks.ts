import type { Reader, Transaction } from '../store.js'

export async function insertBlock({ sql }: Transaction, actor: string, target: string): Promise<void> {
  await sql
    .insertInto('blocks')
    .values({ actor, target })
    .onConflict((conflict) => conflict.doNothing())
    .execute()
}

export async function deleteBlock({ sql }: Transaction, actor: string, target: string): Promise<void> {
  await sql.deleteFrom('blocks').where('actor', '=', actor).where('target', '=', target).execute()
}

export async function hasBlock({ sql }: Reader, actor: string, targets: string[]): Promise<boolean> {
  const query = sql.selectFrom('blocks').select('target').where('actor', '=', actor).where('target', 'in', targets)
  return (await query.executeTakeFirst()) !== undefined
}
