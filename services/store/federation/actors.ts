import { sql } from 'kysely'
import { precompiled } from '../precompiled.js'
import type { Reader, Transaction } from '../store.js'
import type { FederationTables } from './tables.js'

type WholeRow = FederationTables['actors']
export type ActorRow = Omit<WholeRow, 'private_key' | 'handle'>

const COLUMNS = ['name', 'profile', 'inbox_policy', 'key_id', 'public_key', 'created_at', 'deleted_at'] as const

/** Gives false where the name is, or once was, taken. */
export async function insertActor({ sql }: Transaction, row: WholeRow): Promise<boolean> {
  const result = await sql
    .insertInto('actors')
    .values(row)
    .onConflict((conflict) => conflict.doNothing())
    .executeTakeFirst()
  return result.numInsertedOrUpdatedRows === 1n
}

const byHandle = precompiled((sql, [handle]: [string]) =>
  sql.selectFrom('actors').select(COLUMNS).where('handle', '=', handle),
)

export async function selectActor(reader: Reader, handle: string): Promise<ActorRow | undefined> {
  return (await byHandle(reader, [handle])).rows[0]
}

export function selectActors({ sql }: Reader): Promise<ActorRow[]> {
  return sql.selectFrom('actors').select(COLUMNS).orderBy('handle').execute()
}

/** Counts the actors that exist, and their public posts, whose collection is the name between `prefix` and `suffix`. */
export async function countActors(
  reader: Reader,
  except: string,
  [prefix, suffix]: [string, string],
): Promise<{ actors: number; posts: number }> {
  const { actors, posts } = await reader.sql
    .selectFrom('actors')
    .leftJoin('collection_sizes', (join) =>
      join.on('collection', '=', sql<string>`${prefix} || name || ${suffix}`).on('scope', '=', 'public'),
    )
    .select(({ fn }) => [fn.countAll().as('actors'), fn.sum('size').as('posts')])
    .where('handle', '!=', except)
    .where('deleted_at', 'is', null)
    .executeTakeFirstOrThrow()
  return { actors: Number(actors), posts: Number(posts) }
}

export function selectKey(
  { sql }: Reader,
  handle: string,
): Promise<Pick<WholeRow, 'key_id' | 'private_key'> | undefined> {
  return sql.selectFrom('actors').select(['key_id', 'private_key']).where('handle', '=', handle).executeTakeFirst()
}

export async function updateActor(
  { sql }: Transaction,
  name: string,
  change: Partial<Pick<WholeRow, 'profile' | 'inbox_policy' | 'deleted_at'>>,
): Promise<void> {
  await sql.updateTable('actors').set(change).where('handle', '=', name.toLowerCase()).execute()
}

/** The living actors whose profile holds this text, oldest first. */
export function selectActorsSaying({ sql }: Reader, text: string): Promise<ActorRow[]> {
  return sql
    .selectFrom('actors')
    .select(COLUMNS)
    .where('deleted_at', 'is', null)
    .where('profile', 'like', `%${text}%`)
    .orderBy('created_at')
    .orderBy('handle')
    .execute()
}
