import type { Pool } from 'pg'
import { Refusal } from '../../refusal.js'
import { Session } from './session.js'

/**
 * A server's locks belong to a session, so it needs connections that each keep a backend to themselves. A pooler in
 * transaction mode gives two idle connections the same backend, or gives one connection different ones in turn.
 */
export async function refuseTransactionPooler(pool: Pool): Promise<void> {
  const one = await Session.open(pool)
  let other: Session | undefined
  try {
    other = await Session.open(pool)
    const [first, second, others] = [await backendOf(one), await backendOf(one), await backendOf(other)]
    if (first === second && second !== others) return
  } finally {
    one.release()
    other?.release()
  }
  throw new Refusal(
    'invalid',
    "database_url leads to a pooler in transaction mode, which breaks a server's locks: use session mode, or the database's direct address",
  )
}

async function backendOf(session: Session): Promise<number> {
  return (await session.query('select pg_backend_pid() as pid')).rows[0].pid
}
