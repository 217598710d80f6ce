import { setTimeout as pause } from 'node:timers/promises'
import { type Kysely, sql } from 'kysely'
import type { Pool, QueryResult } from 'pg'
import { KeyedSemaphore } from '../../concurrency/semaphore.js'
import { Refusal } from '../../refusal.js'
import type { Schema } from '../schema.js'
import type { Reader, Store, Transaction, WriteOptions } from '../store.js'
import { postgresQueries } from './dialect.js'
import { isRetryable } from './failures.js'
import { refuseTransactionPooler } from './pooler.js'
import { createPool, Session } from './session.js'
import { SharedLocks } from './shared-locks.js'
import { PostgresTransaction, type TransactionOptions } from './transaction.js'

const ATTEMPTS = 5

/** Reads, writes and locks each have connections of their own, so that none can starve another. */
export class PostgresStore implements Store {
  readonly dialect = 'postgres'
  readonly sql: Kysely<Schema> = postgresQueries((text, values) => this.read(text, values))
  private readonly pools: Record<'reads' | 'writes' | 'locks', Pool>
  private readonly locks: SharedLocks
  private readonly queues = new KeyedSemaphore(1)
  private readonly running = new Set<Promise<unknown>>()
  private closed: Promise<void> | undefined

  static async open(url: string, { isServer }: { isServer?: boolean } = {}): Promise<Store> {
    const store = new PostgresStore(url)
    try {
      if (isServer) await refuseTransactionPooler(store.pools.reads)
      const { rows } = await sql<{ server_encoding: string }>`show server_encoding`.execute(store.sql)
      const encoding = rows[0]?.server_encoding
      if (encoding === 'UTF8') return store
      throw new Refusal('invalid', `The database that database_url names is in ${encoding}: create one in UTF8`)
    } catch (error) {
      await store.close()
      throw error
    }
  }

  private constructor(url: string) {
    this.pools = { reads: createPool(url, 8), writes: createPool(url, 6), locks: createPool(url, 1) }
    this.locks = new SharedLocks(this.pools.locks)
  }

  readonly sharedLock = <T>(key: string, run: () => Promise<T>): Promise<T> => this.locks.hold(key, run)

  async write<T>(work: (transaction: Transaction) => Promise<T>, options: WriteOptions = {}): Promise<T> {
    const result = this.writeWithRetries(work, options)
    this.running.add(result)
    return result.finally(() => this.running.delete(result))
  }

  snapshot<T>(work: (reader: Reader) => Promise<T>): Promise<T> {
    const begun = async (transaction: Transaction): Promise<T> => {
      // The snapshot is taken at the first statement.
      await sql`select`.execute(transaction.sql)
      return work(transaction)
    }
    return this.transact(this.pools.reads, begun, { isSnapshot: true, mayTakeLong: true })
  }

  close(): Promise<void> {
    this.closed ??= Promise.allSettled(this.running).then(async () => {
      await this.locks.close()
      await Promise.all(Object.values(this.pools).map((pool) => pool.end()))
    })
    return this.closed
  }

  private async read(text: string, values: unknown[]): Promise<QueryResult> {
    const session = await Session.open(this.pools.reads)
    return session.query(text, values).finally(() => session.release())
  }

  private async writeWithRetries<T>(work: (transaction: Transaction) => Promise<T>, options: WriteOptions): Promise<T> {
    for (let attempt = 1; ; attempt++) {
      try {
        return await this.transact(this.pools.writes, work, options)
      } catch (error) {
        if (!isRetryable(error) || attempt === ATTEMPTS) throw error
      }
      await pause(Math.random() * 20 * attempt)
    }
  }

  private async transact<T>(
    pool: Pool,
    work: (transaction: Transaction) => Promise<T>,
    options: TransactionOptions,
  ): Promise<T> {
    const transaction = new PostgresTransaction(pool, this.queues, options)
    try {
      const result = await work(transaction)
      await transaction.commit((session) => this.locks.confirm(session))
      for (const effect of transaction.effects) queueMicrotask(effect)
      return result
    } finally {
      await transaction.end()
    }
  }
}
