import { isDeepStrictEqual } from 'node:util'
import { sql } from 'kysely'
import { FIRST_ACTOR } from '../first-actor.js'
import { readMetadata } from '../metadata.js'
import { checkMetadata, lockTables } from '../migrate.js'
import { SqliteStore } from '../sqlite/sqlite-store.js'
import type { Reader, Store, Transaction } from '../store.js'
import { anyTables, layoutOf, type Table } from './layout.js'

/** The handle of the instance actor, which the server creates automatically. */
export const INSTANCE_HANDLE = '@instance'

/** These tables hold no user data: they describe the store, or cache what other servers have. */
const DISPOSABLE = ['facts', 'remote_actors', 'remote_keys', 'source_copies', 'source_withdrawals']

/** Names a table that holds someone's data. A store that has only what a first start makes has none. */
export async function tableInUse(reader: Reader, tables: Table[]): Promise<string | undefined> {
  for (const { name } of tables) {
    if (DISPOSABLE.includes(name) || name === 'actors' || name === 'tokens') continue
    if (await anyTables(reader).selectFrom(name).select(sql.lit(1).as('one')).limit(1).executeTakeFirst()) return name
  }
  const actors = await reader.sql
    .selectFrom('actors')
    .leftJoin('tokens', 'tokens.actor', 'actors.name')
    .select(['actors.name', 'inbox_policy as inboxPolicy', 'tokens.name as token', 'profile', 'deleted_at'])
    .where('handle', '!=', INSTANCE_HANDLE)
    .limit(2)
    .execute()
  const untouched = { ...FIRST_ACTOR, profile: '{}', deleted_at: null }
  return actors.every((actor) => isDeepStrictEqual({ ...actor }, untouched)) ? undefined : 'actors'
}

/**
 * Drops the tables of a store that was never used, so that they can be made under `rootIri`; or else says what stands in
 * the way. The first actor goes too: its token was printed, and must not work under a public root.
 */
export async function dropUnused(store: Store, transaction: Transaction, rootIri: string): Promise<string | undefined> {
  await lockTables(transaction)
  const present = await readMetadata(transaction)
  if (!present) return undefined
  checkMetadata(present, present.rootIri)
  const tables = (await layoutOf(present.version)).reverse()
  let used = await tableInUse(transaction, tables)
  if (!used && present.rootIri !== rootIri && (await hasOtherServer(store, transaction))) {
    return `is in use by a server under ${present.rootIri}`
  }
  if (!used && transaction.dialect === 'postgres') {
    // A running server may write between the check and the drop.
    await sql`lock table ${sql.join(tables.map(({ name }) => sql.id(name)))}`.execute(transaction.sql)
    used = await tableInUse(transaction, tables)
  }
  if (used) return `holds data already (${used})`
  for (const { name } of tables) await transaction.sql.schema.dropTable(name).execute()
  return undefined
}

/** A server that runs would go on writing ids under the root that it started with. */
async function hasOtherServer(store: Store, reader: Reader): Promise<boolean> {
  if (store instanceof SqliteStore) return store.hasOtherServer()
  // A server polls its queue, and so keeps a connection. One that is older than this process is not ours.
  const others = sql`
    select 1 from pg_stat_activity
    where datname = current_database() and usename = session_user and backend_type = 'client backend'
      and application_name = current_setting('application_name')
      and backend_start < statement_timestamp() - make_interval(secs => ${process.uptime()})`
  return (await others.execute(reader.sql)).rows.length > 0
}
