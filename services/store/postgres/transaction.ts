import type { Kysely } from 'kysely'
import type { Pool, QueryResult } from 'pg'
import type { KeyedSemaphore } from '../../concurrency/semaphore.js'
import { MINUTE } from '../../time/units.js'
import type { Schema } from '../schema.js'
import type { Transaction, WriteOptions } from '../store.js'
import { postgresQueries } from './dialect.js'
import { LOCK_TIMEOUT, LOCK_WAIT, lockNumber, Session } from './session.js'

/** Milliseconds for which a server that hangs may keep a lock. */
const IDLE = 20_000
/** Milliseconds for which a migration, restore or backup waits for a lock, which another such job may hold. */
const LONG_LOCK_TIMEOUT = 10 * MINUTE

export interface TransactionOptions extends WriteOptions {
  isSnapshot?: boolean
}

/**
 * It takes a connection only at its first statement. If that is a lock, it first waits in this process, so that a
 * burst of writes under one lock leaves the pool to the others, such as the one that renews the deliveries' leases.
 */
export class PostgresTransaction implements Transaction {
  readonly dialect = 'postgres'
  readonly sql: Kysely<Schema> = postgresQueries((text, values) => this.query(text, values))
  readonly effects: (() => void)[] = []
  private readonly locks = new Set<string>()
  private beginning: Promise<Session> | undefined
  private session: Session | undefined
  private leaveQueue: (() => void) | undefined
  private isCommitted = false
  private failure: unknown

  constructor(
    private readonly pool: Pool,
    private readonly queues: KeyedSemaphore,
    private readonly options: TransactionOptions,
  ) {}

  async lock(key: string): Promise<void> {
    if (this.locks.has(key)) return
    if (this.beginning) await this.query(lockStatement(key))
    else await this.begun(key)
    this.locks.add(key)
  }

  afterCommit(effect: () => void): void {
    this.effects.push(effect)
  }

  /** `confirm` runs just before the commit, and can prevent it by throwing. */
  async commit(confirm: (session: Session) => Promise<void>): Promise<void> {
    const session = await this.beginning
    if (!session) return
    if (this.failure) throw this.failure
    await confirm(session)
    const { command } = await session.query('commit')
    if (command !== 'COMMIT') throw new Error('A query that the transaction did not await has failed')
    this.isCommitted = true
  }

  /** Rolls back what is not committed, and gives up the connection. */
  async end(): Promise<void> {
    await this.beginning?.catch(() => {})
    const { session } = this
    if (!this.isCommitted) await session?.query('rollback').catch(() => session.destroy())
    session?.release()
    this.leaveQueue?.()
  }

  private async query(text: string, values?: unknown[]): Promise<QueryResult> {
    try {
      if (this.failure) throw this.failure
      return await (await this.begun()).query(text, values)
    } catch (error) {
      this.failure ??= error
      throw error
    }
  }

  private begun(firstLock?: string): Promise<Session> {
    this.beginning ??= this.begin(firstLock)
    return this.beginning
  }

  private async begin(firstLock: string | undefined): Promise<Session> {
    const { mayTakeLong, isSnapshot } = this.options
    if (firstLock !== undefined) this.leaveQueue = await this.queues.acquire(firstLock, LOCK_WAIT)
    this.session = await Session.open(this.pool, { mayTakeLong })
    // Under `read committed`, a read after a lock sees what the lock's last holder wrote.
    await this.session.query(`
      begin isolation level ${isSnapshot ? 'repeatable read, read only' : 'read committed'};
      set local lock_timeout = ${mayTakeLong ? LONG_LOCK_TIMEOUT : LOCK_TIMEOUT};
      ${mayTakeLong ? 'set local statement_timeout = 0;' : ''}
      set local idle_in_transaction_session_timeout = ${mayTakeLong ? 0 : IDLE};
      ${firstLock === undefined ? 'select' : lockStatement(firstLock)}`)
    return this.session
  }
}

function lockStatement(key: string): string {
  return `select pg_advisory_xact_lock(${lockNumber('transaction', key)})`
}
