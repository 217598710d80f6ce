import type { Reader, Transaction } from '../store.js'

/** An actor that has a cursor keeps it. */
export async function insertMentionCursor({ sql }: Transaction, actor: string, position: number): Promise<void> {
  await sql
    .insertInto('mention_cursors')
    .values({ actor, position })
    .onConflict((conflict) => conflict.doNothing())
    .execute()
}

export async function selectMentionCursor({ sql }: Reader, actor: string): Promise<number | undefined> {
  const row = await sql.selectFrom('mention_cursors').select('position').where('actor', '=', actor).executeTakeFirst()
  return row?.position
}

export async function updateMentionCursor({ sql }: Transaction, actor: string, position: number): Promise<void> {
  await sql.updateTable('mention_cursors').set({ position }).where('actor', '=', actor).execute()
}

export async function deleteMentionCursor({ sql }: Transaction, actor: string): Promise<void> {
  await sql.deleteFrom('mention_cursors').where('actor', '=', actor).execute()
}
