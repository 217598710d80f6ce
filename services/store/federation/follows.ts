import { precompiled } from '../precompiled.js'
import type { Reader, Transaction } from '../store.js'
import type { FederationTables } from './tables.js'

export type FollowRow = FederationTables['follows']
export type Pair = Pick<FollowRow, 'follower' | 'followed'>

/** A repeated Follow takes the place of the earlier one, and keeps its approval. */
export async function upsertFollow({ sql }: Transaction, row: Omit<FollowRow, 'accepted'>): Promise<void> {
  await sql
    .insertInto('follows')
    .values({ ...row, accepted: 0 })
    .onConflict((conflict) => conflict.columns(['follower', 'followed']).doUpdateSet({ activity: row.activity }))
    .execute()
}

const byPair = precompiled((sql, [follower, followed]: [string, string]) =>
  sql.selectFrom('follows').selectAll().where('follower', '=', follower).where('followed', '=', followed),
)

export async function selectFollow(reader: Reader, { follower, followed }: Pair): Promise<FollowRow | undefined> {
  return (await byPair(reader, [follower, followed])).rows[0]
}

/** The follows that agree with every given column, oldest first. */
export function selectFollows(
  { sql }: Reader,
  match: Partial<Pick<FollowRow, 'follower' | 'followed' | 'accepted'>>,
): Promise<FollowRow[]> {
  return sql
    .selectFrom('follows')
    .selectAll()
    .where((row) => row.and(match))
    .orderBy('created_at')
    .execute()
}

export async function markAccepted({ sql }: Transaction, { follower, followed }: Pair): Promise<void> {
  await sql
    .updateTable('follows')
    .set({ accepted: 1 })
    .where('follower', '=', follower)
    .where('followed', '=', followed)
    .execute()
}

export async function deleteFollow({ sql }: Transaction, { follower, followed }: Pair): Promise<void> {
  await sql.deleteFrom('follows').where('follower', '=', follower).where('followed', '=', followed).execute()
}

const anyFollower = precompiled((sql, [followed]: [string]) =>
  sql
    .selectFrom('follows')
    .select('accepted')
    .where('followed', '=', followed)
    .where('accepted', '=', 1)
    .limit(({ lit }) => lit(1)),
)

export async function isFollowed(reader: Reader, actor: string): Promise<boolean> {
  return (await anyFollower(reader, [actor])).rows.length > 0
}

export async function countRequests({ sql }: Reader, followed: string): Promise<number> {
  const waiting = sql.selectFrom('follows').where('followed', '=', followed).where('accepted', '=', 0)
  return Number((await waiting.select(({ fn }) => fn.countAll().as('count')).executeTakeFirstOrThrow()).count)
}

/** Deletes every follow with this actor at either end, and gives them. */
export function deleteFollowsOf({ sql }: Transaction, actor: string): Promise<Pair[]> {
  return sql
    .deleteFrom('follows')
    .where((row) => row.or({ follower: actor, followed: actor }))
    .returning(['follower', 'followed'])
    .execute()
}
