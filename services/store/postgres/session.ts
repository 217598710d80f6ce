import { createHash } from 'node:crypto'
import pg, { type ClientConfig, type Pool, type PoolClient, type QueryResult } from 'pg'
import { VALUE_PARSERS } from './dialect.js'
import { connectionRefusal, queryRefusal } from './failures.js'
import { withLibpqModes } from './tls-modes.js'

/** Milliseconds after which a database that says nothing counts as away. */
const TO_CONNECT = 10_000
const TO_ANSWER = 30_000

/** After a failover, the old primary may still answer, read-only. */
const ENDS_THE_SESSION = /^(08|25006|25P03|57P)/

/** The pool forgets a client that gives up logging in, as for want of a password, but leaves its socket open. */
class ClosingClient extends pg.Client {
  constructor(config?: ClientConfig) {
    super(config)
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
    connectionTimeoutMillis: TO_CONNECT,
    idleTimeoutMillis: 60_000,
    keepAlive: true,
    keepAliveInitialDelayMillis: 10_000,
  })
  // The pool drops an idle connection that breaks. With no listener, the error would end the process.
  return pool.on('error', () => {})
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
    try {
      return new Session(await pool.connect(), mayTakeLong ? undefined : TO_ANSWER)
    } catch (error) {
      throw connectionRefusal(error)
    }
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
