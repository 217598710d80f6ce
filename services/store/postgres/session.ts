import { createHash } from 'node:crypto'
import pg, { type ClientConfig, type Pool, type PoolClient, type QueryResult } from 'pg'
import { MINUTE } from '../../time/units.js'
import { channelBindingOf, requireChannelBinding } from './channel-binding.js'
import { VALUE_PARSERS } from './dialect.js'
import { connectionRefusal, queryRefusal, tooBusy } from './failures.js'
import { withLibpqModes } from './tls-modes.js'

/** Milliseconds after which a database that does not respond counts as unreachable. */
const CONNECT_TIMEOUT = 10_000
const QUERY_TIMEOUT = 30_000

/** Milliseconds for which a lock is waited for. */
export const LOCK_TIMEOUT = 25_000
/** For a wait within this process, which holds no connection. */
export const LOCK_WAIT = { timeout: { after: LOCK_TIMEOUT, error: tooBusy } }

/**
 * Makes the database cancel a statement before our own timeout, or its backend would keep running. A shorter limit set
 * by the operator is kept. It is not a start-up parameter, since PgBouncer refuses those.
 */
const LIMIT_STATEMENTS = `
  select set_config(name, '${QUERY_TIMEOUT - 2000}', false) from pg_settings
  where name = 'statement_timeout' and setting::integer not between 1 and ${QUERY_TIMEOUT - 2000}`

const limitedClients = new WeakSet<PoolClient>()

/** After a failover, the old primary may still answer, read-only. */
const ENDS_THE_SESSION = /^(08|25006|25P03|57P)/

/** The pool forgets a client that gives up logging in, as for want of a password, but leaves its socket open. */
class ClosingClient extends pg.Client {
  constructor(config?: ClientConfig) {
    const binding = channelBindingOf(config?.connectionString ?? '')
    super({ ...config, enableChannelBinding: binding === 'require' || binding === 'prefer' })
    if (binding === 'require') requireChannelBinding(this.connection)
    this.connection.on('error', () => this.connection.stream.destroy())
  }
}

export function createPool(url: string, max: number): Pool {
  const pool = new pg.Pool({
    Client: ClosingClient,
    connectionString: withLibpqModes(url),
    fallback_application_name: 'turnout',
    max,
    types: VALUE_PARSERS,
    connectionTimeoutMillis: CONNECT_TIMEOUT,
    idleTimeoutMillis: MINUTE,
    keepAlive: true,
    keepAliveInitialDelayMillis: 10_000,
  })
  // The pool drops an idle connection that breaks. With no listener, the error would end the process.
  return pool.on('error', () => {})
}

async function connect(pool: Pool): Promise<PoolClient> {
  try {
    return await pool.connect()
  } catch (error) {
    throw connectionRefusal(error)
  }
}

/** An advisory lock's number, as SQL. */
export function lockNumber(kind: string, key: string): string {
  return String(createHash('sha256').update(`turnout ${kind} ${key}`).digest().readBigUInt64BE() >> 1n)
}

/** A connection that is out of its pool. It runs one query at a time, and its failures are refusals. */
export class Session {
  isBroken = false
  private isReleased = false
  private last: Promise<unknown> = Promise.resolve()
  private readonly noteBreak = (): void => {
    this.isBroken = true
  }

  static async open(pool: Pool, { mayTakeLong = false } = {}): Promise<Session> {
    const client = await connect(pool)
    const session = new Session(client, mayTakeLong ? undefined : QUERY_TIMEOUT)
    if (limitedClients.has(client)) return session
    await session.query(LIMIT_STATEMENTS).catch((error: unknown) => {
      session.destroy()
      throw error
    })
    limitedClients.add(client)
    return session
  }

  private constructor(
    private readonly client: PoolClient,
    private readonly timeLimit: number | undefined,
  ) {
    client.on('error', this.noteBreak)
  }

  query(text: string, values: unknown[] = []): Promise<QueryResult> {
    const result = this.last.then(() => this.send(text, values))
    this.last = result.catch(() => {})
    return result
  }

  /** Gives the connection back, or closes it if it is broken. */
  release(): void {
    if (this.isReleased) return
    this.isReleased = true
    this.client.release(this.isBroken)
    this.client.off('error', this.noteBreak)
  }

  /** Closes the connection, which ends its transaction and frees its locks. */
  destroy(): void {
    this.isBroken = true
    this.release()
  }

  private async send(text: string, values: unknown[]): Promise<QueryResult> {
    if (this.isBroken) throw connectionRefusal(new Error('the connection was lost'))
    if (this.isReleased) throw new Error('A query was made after its transaction had ended')
    try {
      const query = { text, values, query_timeout: this.timeLimit }
      return await this.client.query(query)
    } catch (error) {
      if (!(error instanceof pg.DatabaseError) || ENDS_THE_SESSION.test(error.code ?? '')) this.destroy()
      throw queryRefusal(error)
    }
  }
}
