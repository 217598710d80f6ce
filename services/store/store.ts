import type { Kysely } from 'kysely'
import type { Schema } from './schema.js'

/**
 * What a query needs. The store and a transaction are both readers. Both databases sort text by its bytes, but put
 * nulls at opposite ends. A query is refused as `unavailable` if the database is down, and `no-space` if it is full.
 */
export interface Reader {
  readonly sql: Kysely<Schema>
  readonly dialect: 'sqlite' | 'postgres'
}

/** What a change needs. Inside one, read through it too: the store does not see what is not yet committed. */
export interface Transaction extends Reader {
  /**
   * Waits until no other transaction, on any server, holds `key`, and holds it to the end of this one.
   * Take it before a read that decides a write: PostgreSQL runs transactions side by side.
   */
  lock(key: string): Promise<void>
  /** Runs `effect` once the change is durable, and never if it is rolled back. */
  afterCommit(effect: () => void): void
}

export interface WriteOptions {
  /** Disables the timeouts that detect a hung database or server. For migrating and restoring. */
  mayTakeLong?: boolean
  /** The write deletes something. On a full disk, the SQLite store retries it with the space of its `DiskReserve`. */
  freesSpace?: boolean
}

export interface Store extends Reader {
  /**
   * Runs `work` atomically, and resolves when its changes are durable. Other writers wait meanwhile, so `work`
   * awaits nothing but the transaction: fetch and sign before it, and start no second write inside it.
   * A query that fails makes the whole write fail, even if `work` catches the error.
   * After a deadlock `work` runs again, so what must happen once belongs in `afterCommit`.
   */
  write<T>(work: (transaction: Transaction) => Promise<T>, options?: WriteOptions): Promise<T>
  /** Runs `work` on the data as it is at one moment. Writers go on meanwhile. */
  snapshot<T>(work: (reader: Reader) => Promise<T>): Promise<T>
  /**
   * Where several servers can share the store: runs `run` while none of them runs another with the same key.
   * It may be held for as long as an upload takes.
   */
  readonly sharedLock?: <T>(key: string, run: () => Promise<T>) => Promise<T>
  close(): Promise<void>
}
