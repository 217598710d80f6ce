import type { Reader, Transaction } from '../store.js'
import { batches } from './batches.js'
import { ENDED, type RemoteActorRow, type RemoteKeyRow } from './tables.js'

type Inboxes = Pick<RemoteActorRow, 'inbox' | 'shared_inbox'>

export function findRemoteActor({ sql }: Reader, iri: string): Promise<RemoteActorRow | undefined> {
  return sql.selectFrom('remote_actors').selectAll().where('iri', '=', iri).executeTakeFirst()
}

/** A key, with its owner. */
export function findRemoteKey(
  { sql }: Reader,
  iri: string,
): Promise<(RemoteActorRow & { pem: string; key_fetched_at: number }) | undefined> {
  return sql
    .selectFrom('remote_keys')
    .innerJoin('remote_actors', 'remote_actors.iri', 'remote_keys.owner')
    .selectAll('remote_actors')
    .select(['pem', 'remote_keys.fetched_at as key_fetched_at'])
    .where('remote_keys.iri', '=', iri)
    .executeTakeFirst()
}

/** Stores an actor, and drops the keys that it no longer lists. */
export async function saveRemoteActor({ sql }: Transaction, row: RemoteActorRow, keyIds: string[]): Promise<void> {
  await sql
    .insertInto('remote_actors')
    .values(row)
    .onConflict((conflict) => conflict.column('iri').doUpdateSet(row))
    .execute()
  await sql
    .deleteFrom('remote_keys')
    .where('owner', '=', row.iri)
    .$if(keyIds.length > 0, (query) => query.where('iri', 'not in', keyIds))
    .execute()
}

export async function saveRemoteKey({ sql }: Transaction, row: RemoteKeyRow): Promise<void> {
  await sql
    .insertInto('remote_keys')
    .values(row)
    .onConflict((conflict) => conflict.column('iri').doUpdateSet(row))
    .execute()
}

export async function deleteRemoteActor({ sql }: Transaction, iri: string): Promise<void> {
  await sql.deleteFrom('remote_actors').where('iri', '=', iri).execute()
}

/** Deletes all but the `most` newest of the actors that are not kept. */
export async function pruneStrangers({ sql }: Transaction, most: number): Promise<void> {
  const strangers = sql.selectFrom('remote_actors').select('iri').where('kept', '=', 0)
  const oldest = strangers.orderBy('fetched_at', 'desc').limit(most).offset(most)
  await sql.deleteFrom('remote_actors').where('iri', 'in', oldest).execute()
}

export async function keepRemoteActors({ sql }: Transaction, iris: string[]): Promise<void> {
  await sql.updateTable('remote_actors').set({ kept: 1 }).where('iri', 'in', iris).execute()
}

/**
 * The inboxes of those actors that are known, who are kept from now on. An actor for whom an earlier delivery still
 * awaits the look-up counts as unknown, so that the later one stays behind it.
 */
export async function addressableActors(transaction: Transaction, iris: string[]): Promise<Map<string, Inboxes>> {
  const { sql } = transaction
  const known = new Map<string, Inboxes>()
  for (const batch of batches(iris)) {
    const rows = await sql
      .selectFrom('remote_actors')
      .select(['iri', 'inbox', 'shared_inbox', 'kept'])
      .where('iri', 'in', batch)
      .where(({ not, exists, selectFrom }) =>
        not(
          exists(
            selectFrom('deliveries')
              .select('seq')
              .whereRef('address', '=', 'remote_actors.iri')
              .where('kind', '!=', 'inbox')
              .where('state', 'not in', ENDED),
          ),
        ),
      )
      .execute()
    const strangers = rows.filter(({ kept }) => !kept).map(({ iri }) => iri)
    if (strangers.length > 0) await keepRemoteActors(transaction, strangers)
    for (const row of rows) known.set(row.iri, row)
  }
  return known
}
