import { precompiled } from '../precompiled.js'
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

export async function selectBlocks({ sql }: Reader, actor: string): Promise<string[]> {
  const rows = await sql.selectFrom('blocks').select('target').where('actor', '=', actor).orderBy('target').execute()
  return rows.map(({ target }) => target)
}

const matching = precompiled((sql, [actor, ...targets]: [string, ...string[]]) =>
  sql.selectFrom('blocks').select('target').where('actor', '=', actor).where('target', 'in', targets),
)

export async function hasBlock(reader: Reader, actor: string, targets: string[]): Promise<boolean> {
  return (await matching(reader, [actor, ...targets])).rows.length > 0
}

/** The local actors who block some actor of this origin. */
export async function selectBlockersAt({ sql }: Reader, origin: string): Promise<string[]> {
  const rows = await sql
    .selectFrom('blocks')
    .select('actor')
    .distinct()
    .where('target', 'like', `${origin}/%`)
    .execute()
  return rows.map(({ actor }) => actor)
}

const domainsOf = precompiled((sql, [actor]: [string]) =>
  sql.selectFrom('blocks').select('target').where('actor', '=', actor).where('target', 'not like', '%/%'),
)

export async function selectBlockedDomains(reader: Reader, actor: string): Promise<string[]> {
  return (await domainsOf(reader, [actor])).rows.map(({ target }) => target)
}
