import { precompiled } from '../precompiled.js'
import type { Reader, Transaction } from '../store.js'
import { batches } from './batches.js'
import { IS_PENDING, type RemoteActorRow, type RemoteKeyRow, STALE } from './tables.js'

type Inboxes = Pick<RemoteActorRow, 'inbox' | 'shared_inbox'>

/** The most actors that one pruning deletes. Fewer than this are added between two prunings. */
const PRUNED_AT_ONCE = 1000

const actorByIri = precompiled((sql, [iri]: [string]) =>
  sql.selectFrom('remote_actors').selectAll().where('iri', '=', iri),
)

export async function findRemoteActor(reader: Reader, iri: string): Promise<RemoteActorRow | undefined> {
  return (await actorByIri(reader, [iri])).rows[0]
}

const keyByIri = precompiled((sql, [iri]: [string]) =>
  sql
    .selectFrom('remote_keys')
    .innerJoin('remote_actors', 'remote_actors.iri', 'remote_keys.owner')
    .selectAll('remote_actors')
    .select(['pem', 'remote_keys.fetched_at as key_fetched_at'])
    .where('remote_keys.iri', '=', iri),
)

/** A key, with its owner. */
export async function findRemoteKey(
  reader: Reader,
  iri: string,
): Promise<(RemoteActorRow & { pem: string; key_fetched_at: number }) | undefined> {
  return (await keyByIri(reader, [iri])).rows[0]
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

export async function saveHandle({ sql }: Transaction, iri: string, handle: string): Promise<void> {
  await sql.updateTable('remote_actors').set({ handle }).where('iri', '=', iri).execute()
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

/** Deletes the actors beyond the `most` newest that neither follow nor are followed. */
export async function pruneStrangers({ sql }: Transaction, most: number): Promise<void> {
  const unkept = sql.selectFrom('remote_actors').select('iri').where('kept', '=', 0)
  const rows = await unkept.orderBy('fetched_at', 'desc').limit(PRUNED_AT_ONCE).offset(most).execute()
  if (rows.length === 0) return
  const oldest = rows.map(({ iri }) => iri)
  await sql
    .updateTable('remote_actors')
    .set({ kept: 1 })
    .where('iri', 'in', oldest)
    .where(({ or, exists, selectFrom }) =>
      or([
        exists(selectFrom('follows').select('follower').whereRef('follower', '=', 'remote_actors.iri')),
        exists(selectFrom('follows').select('followed').whereRef('followed', '=', 'remote_actors.iri')),
      ]),
    )
    .execute()
  // A comparison with 0 would have SQLite search every stranger.
  await sql.deleteFrom('remote_actors').where('iri', 'in', oldest).where('kept', '!=', 1).execute()
}

/** Has the next pruning look again at whether these actors are in a follow. */
export async function releaseRemoteActors({ sql }: Transaction, iris: string[]): Promise<void> {
  await sql.updateTable('remote_actors').set({ kept: 0 }).where('iri', 'in', iris).execute()
}

export async function markInboxStale({ sql }: Transaction, inbox: string): Promise<void> {
  await sql
    .updateTable('remote_actors')
    .set({ fetched_at: STALE })
    .where((row) => row.or({ inbox, shared_inbox: inbox }))
    .where('fetched_at', '!=', STALE)
    .execute()
}

/**
 * The inboxes of the actors that are known and not marked `STALE`. An actor counts as unknown while an earlier delivery
 * waits for its inbox to be looked up, so that deliveries stay in order.
 */
export async function addressableActors({ sql }: Reader, iris: string[]): Promise<Map<string, Inboxes>> {
  const known = new Map<string, Inboxes>()
  for (const batch of batches(iris)) {
    const rows = await sql
      .selectFrom('remote_actors')
      .select(['iri', 'inbox', 'shared_inbox'])
      .where('iri', 'in', batch)
      .where('fetched_at', '!=', STALE)
      .where(({ not, exists, selectFrom }) =>
        not(
          exists(
            selectFrom('deliveries')
              .select('seq')
              .whereRef('address', '=', 'remote_actors.iri')
              .where('kind', '!=', 'inbox')
              .where(IS_PENDING),
          ),
        ),
      )
      .execute()
    for (const row of rows) known.set(row.iri, row)
  }
  return known
}
