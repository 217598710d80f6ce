import type { Reader, Transaction } from '../store.js'
import { batches } from './batches.js'
import { type Delivery, type Destination, ENDED, IS_CANCELLED, IS_PENDING, type Message } from './tables.js'

const UNTRIED = { state: 'new', due_at: 0, leased_by: null, attempts: 0, strikes: 0, not_before: 0 } as const

/** Whoever changes existing deliveries takes this first. Adding one needs no lock. */
export function lockQueue(transaction: Transaction): Promise<void> {
  return transaction.lock('deliveries')
}

export async function insertDeliveries(
  { sql }: Transaction,
  message: Message,
  destinations: Destination[],
  times: Pick<Delivery, 'expires_at' | 'not_before'>,
): Promise<void> {
  const { seq } = await sql.insertInto('delivery_messages').values(message).returning('seq').executeTakeFirstOrThrow()
  for (const batch of batches(destinations)) {
    const rows = batch.map((destination) => ({ ...destination, message: seq, ...times }))
    await sql.insertInto('deliveries').values(rows).execute()
  }
}

export function messageOf({ sql }: Reader, seq: number): Promise<Message> {
  return sql.selectFrom('delivery_messages').selectAll().where('seq', '=', seq).executeTakeFirstOrThrow()
}

/** What waits or has failed, oldest first: all of it, one sender's, or one activity's. */
export function listDeliveries(
  { sql }: Reader,
  only?: { sender: string } | { activity: string },
): Promise<(Delivery & { activity: string })[]> {
  return sql
    .selectFrom('deliveries')
    .innerJoin('delivery_messages', 'delivery_messages.seq', 'deliveries.message')
    .selectAll('deliveries')
    .select('activity')
    .where('state', '!=', 'done')
    .where(({ not }) => not(IS_CANCELLED))
    .where((row) => row.and(only ?? {}))
    .orderBy('deliveries.seq')
    .execute()
}

/** Deletes deliveries that arrived. One stays as `done` while a look-up for its message could find the same inbox. */
export async function finishDeliveries({ sql }: Transaction, seqs: number[]): Promise<void> {
  const lookingUp = sql
    .selectFrom('deliveries')
    .select('message')
    .where('message', 'in', sql.selectFrom('deliveries').select('message').where('seq', 'in', seqs))
    .where('kind', 'in', ['actor', 'blind-actor'])
    .where('state', 'not in', ENDED)
    .where('seq', 'not in', seqs)
  await sql.deleteFrom('deliveries').where('seq', 'in', seqs).where('message', 'not in', lookingUp).execute()
  await sql.updateTable('deliveries').set({ state: 'done', leased_by: null }).where('seq', 'in', seqs).execute()
}

/** Has no effect if another worker has taken the delivery over meanwhile. */
export async function recordFailure(
  { sql }: Transaction,
  { seq, leased_by }: Delivery,
  change: Pick<Delivery, 'state' | 'attempts' | 'strikes' | 'due_at' | 'not_before' | 'expires_at' | 'error'>,
): Promise<void> {
  await sql
    .updateTable('deliveries')
    .set({ ...change, leased_by: null })
    .where('seq', '=', seq)
    .where('leased_by', '=', leased_by)
    .execute()
}

/** Marks as failed the `held` deliveries to an address that have expired. */
export async function failExpiredBehind(
  { sql }: Transaction,
  address: string,
  now: number,
  change: Pick<Delivery, 'expires_at' | 'error'>,
): Promise<void> {
  await sql
    .updateTable('deliveries')
    .set({ ...change, state: 'failed' })
    .where('address', '=', address)
    .where(IS_PENDING)
    .where('state', '=', 'held')
    .where('expires_at', '<=', now)
    .execute()
}

/** Readdresses an actor's waiting deliveries to its inbox, and drops those whose message already goes there. */
export async function readdress({ sql }: Transaction, from: Omit<Destination, 'host'>, to: Destination): Promise<void> {
  const atActor = sql
    .selectFrom('deliveries')
    .select('seq')
    .where('address', '=', from.address)
    .where('kind', '=', from.kind)
    .where(IS_PENDING)
  await sql
    .deleteFrom('deliveries')
    .where('seq', 'in', atActor)
    .where(({ exists, selectFrom }) =>
      exists(
        selectFrom('deliveries as other')
          .select('other.seq')
          .whereRef('other.message', '=', 'deliveries.message')
          .where('other.kind', '=', to.kind)
          .where('other.address', '=', to.address),
      ),
    )
    .execute()
  await sql
    .updateTable('deliveries')
    .set({ ...to, ...UNTRIED, error: null })
    .where('seq', 'in', atActor)
    .execute()
}

export async function requeueFailed({ sql }: Transaction, expiresAt: number): Promise<void> {
  await sql
    .updateTable('deliveries')
    .set({ ...UNTRIED, expires_at: expiresAt })
    .where('state', '=', 'failed')
    .execute()
}

/** Makes due now whatever waits for its next attempt. */
export async function makeWaitingDue(
  { sql }: Transaction,
  now: number,
  { overruleRetryAfter }: { overruleRetryAfter: boolean },
): Promise<void> {
  await sql
    .updateTable('deliveries')
    .set({ due_at: now })
    .where('state', '=', 'ready')
    .where('due_at', '>', now)
    .where('leased_by', 'is', null)
    .$if(!overruleRetryAfter, (query) => query.where('not_before', '<=', now))
    .execute()
}

/** Makes deliveries due now if their lease or delay is longer than any worker would set: the clock was wrong then. */
export async function makeMisdatedDue(
  { sql }: Transaction,
  now: number,
  longest: { lease: number; delay: number },
): Promise<void> {
  await sql
    .updateTable('deliveries')
    .set({ due_at: now, not_before: 0 })
    .where('state', '=', 'ready')
    .where('due_at', '>', now + longest.lease)
    .where((row) => row.or([row('leased_by', 'is not', null), row('due_at', '>', now + longest.delay)]))
    .execute()
}

/** Deletes deliveries in these states that expired before a time, and the messages that go nowhere any more. */
export async function pruneDeliveries(
  { sql }: Transaction,
  states: readonly (typeof ENDED)[number][],
  expiredBefore: number,
): Promise<void> {
  await sql.deleteFrom('deliveries').where('state', 'in', states).where('expires_at', '<', expiredBefore).execute()
  await sql
    .deleteFrom('delivery_messages')
    .where(({ not, exists, selectFrom }) =>
      not(exists(selectFrom('deliveries').select('message').whereRef('message', '=', 'delivery_messages.seq'))),
    )
    .execute()
}
