import type { Reader, Transaction } from '../store.js'
import { type CalendarName, keyOf } from './calendars.js'
import type { EventsTables } from './tables.js'

type Row = EventsTables['publication_inboxes']

/** The actor's upcoming publications whose present version an inbox lacks, soonest first. `sent` is the one it has. */
export function selectUnsent(
  { sql }: Reader,
  { actor, inbox }: Pick<Row, 'actor' | 'inbox'>,
  now: number,
  limit: number,
): Promise<(Omit<Row, 'inbox'> & { sent: string | null })[]> {
  return sql
    .selectFrom('publications as post')
    .leftJoin('publication_inboxes as had', (join) =>
      join.onRef('had.actor', '=', 'post.actor').onRef('had.iri', '=', 'post.iri').on('had.inbox', '=', inbox),
    )
    .select(['post.actor', 'post.name', 'post.iri', 'post.version', 'had.version as sent'])
    .where('post.actor', '=', actor)
    .where('starts_at', '>', now)
    .where((row) => row.or([row('had.version', 'is', null), row('had.version', '!=', row.ref('post.version'))]))
    .orderBy('starts_at')
    .limit(limit)
    .execute()
}

export async function markSent({ sql }: Transaction, row: Row): Promise<void> {
  await sql
    .insertInto('publication_inboxes')
    .values(row)
    .onConflict((conflict) => conflict.columns(['actor', 'iri', 'inbox']).doUpdateSet({ version: row.version }))
    .execute()
}

/** Like `markSent`, for the inbox of each of an actor's followers. */
export async function markSentToFollowers(
  { sql }: Transaction,
  followed: string,
  { actor, name, iri, version }: Omit<Row, 'inbox'>,
): Promise<void> {
  const inboxes = sql
    .selectFrom('follows')
    .innerJoin('remote_actors', 'remote_actors.iri', 'follows.follower')
    .select(({ val, cast, fn }) => [
      ...Object.entries({ actor, name, iri, version }).map(([key, text]) => cast(val(text), 'text').as(key)),
      fn.coalesce('shared_inbox', 'inbox').as('inbox'),
    ])
    .distinct()
    .where('followed', '=', followed)
    .where('accepted', '=', 1)
  await sql
    .insertInto('publication_inboxes')
    .columns(['actor', 'name', 'iri', 'version', 'inbox'])
    .expression(inboxes)
    .onConflict((conflict) => conflict.columns(['actor', 'iri', 'inbox']).doUpdateSet({ version }))
    .execute()
}

/** For a new version that was no news: an inbox that has the earlier one lacks nothing. */
export async function renameSentVersion(
  { sql }: Transaction,
  earlier: string,
  { actor, iri, version }: Omit<Row, 'inbox'>,
): Promise<void> {
  await sql
    .updateTable('publication_inboxes')
    .set({ version })
    .where((row) => row.and({ actor, iri, version: earlier }))
    .execute()
}

/** Forgets who was sent a calendar's past and deleted events. */
export async function pruneSent({ sql }: Transaction, calendar: CalendarName, now: number): Promise<void> {
  const upcoming = sql
    .selectFrom('publications')
    .select('iri')
    .where((row) => row.and(keyOf(calendar)))
    .where('starts_at', '>', now)
  await sql
    .deleteFrom('publication_inboxes')
    .where((row) => row.and(keyOf(calendar)))
    .where('iri', 'not in', upcoming)
    .execute()
}
