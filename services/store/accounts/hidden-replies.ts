import { type RawBuilder, sql } from 'kysely'
import type { Reader, Transaction } from '../store.js'

/** A post and all that it answers, as the table `above`. `union` ends a cycle, which a peer can make. */
function withAncestors(iri: string): RawBuilder<unknown> {
  return sql`with recursive above (iri, owner, in_reply_to) as (
    select iri, owner, in_reply_to from documents where iri = ${iri}
    union select parent.iri, parent.owner, parent.in_reply_to
      from above join documents parent on parent.iri = above.in_reply_to)`
}

export async function insertHiddenReply({ sql }: Transaction, actor: string, reply: string): Promise<void> {
  await sql
    .insertInto('hidden_replies')
    .values({ actor, reply })
    .onConflict((conflict) => conflict.doNothing())
    .execute()
}

/** Deletes one of an actor's rows, or all of them, and says whether there was any. */
export async function deleteHiddenReplies({ sql }: Transaction, actor: string, reply?: string): Promise<boolean> {
  const all = sql.deleteFrom('hidden_replies').where('actor', '=', actor)
  const chosen = reply === undefined ? all : all.where('reply', '=', reply)
  return (await chosen.executeTakeFirstOrThrow()).numDeletedRows > 0
}

/** Those of the IRIs that the actor has hidden by name. */
export async function selectHiddenAmong({ sql }: Reader, actor: string, iris: string[]): Promise<Set<string>> {
  if (iris.length === 0) return new Set()
  const hidden = sql.selectFrom('hidden_replies').select('reply').where('actor', '=', actor)
  return new Set((await hidden.where('reply', 'in', iris).execute()).map(({ reply }) => reply))
}

/** The reply that keeps this post out of the actor's threads: the post itself, or one above it. */
export async function selectHiddenAbove(reader: Reader, actor: string, iri: string): Promise<string | undefined> {
  const query = sql<{ reply: string }>`${withAncestors(iri)}
    select reply from hidden_replies where actor = ${actor} and reply in (select iri from above) limit 1`
  return (await query.execute(reader.sql)).rows[0]?.reply
}

/** Is this post somewhere below a post of the actor? */
export async function isInThreadOf(reader: Reader, actor: string, iri: string): Promise<boolean> {
  const query = sql`${withAncestors(iri)} select iri from above where owner = ${actor} and iri != ${iri} limit 1`
  return (await query.execute(reader.sql)).rows.length > 0
}

/** Of a post and all that is below it, those that directly answer a post of the actor. */
export async function selectAnswersFrom(reader: Reader, actor: string, iri: string): Promise<string[]> {
  const query = sql<{ iri: string }>`with recursive below (iri, in_reply_to) as (
      select iri, in_reply_to from documents where iri = ${iri}
      union select reply.iri, reply.in_reply_to from below join documents reply on reply.in_reply_to = below.iri)
    select iri from below where (select owner from documents where documents.iri = below.in_reply_to) = ${actor}`
  return (await query.execute(reader.sql)).rows.map((row) => row.iri)
}
