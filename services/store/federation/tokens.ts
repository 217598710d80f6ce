import type { Reader, Transaction } from '../store.js'
import type { FederationTables } from './tables.js'

type TokenRow = FederationTables['tokens']

/** Gives false where the actor has a token of that name. */
export async function insertToken({ sql }: Transaction, row: TokenRow): Promise<boolean> {
  const result = await sql
    .insertInto('tokens')
    .values(row)
    .onConflict((conflict) => conflict.doNothing())
    .executeTakeFirst()
  return result.numInsertedOrUpdatedRows === 1n
}

export function selectToken({ sql }: Reader, hash: string): Promise<TokenRow | undefined> {
  return sql.selectFrom('tokens').selectAll().where('hash', '=', hash).executeTakeFirst()
}

export function selectTokens({ sql }: Reader, actor: string): Promise<TokenRow[]> {
  return sql.selectFrom('tokens').selectAll().where('actor', '=', actor).orderBy('name').execute()
}

export async function deleteToken({ sql }: Transaction, actor: string, name: string): Promise<boolean> {
  const result = await sql.deleteFrom('tokens').where('actor', '=', actor).where('name', '=', name).executeTakeFirst()
  return result.numDeletedRows > 0n
}

export async function deleteTokensOf({ sql }: Transaction, actor: string): Promise<void> {
  await sql.deleteFrom('tokens').where('actor', '=', actor).execute()
}
