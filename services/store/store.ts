import type { Kysely } from 'kysely'
import type { Schema } from './schema.js'

/** What a query needs. The store and a transaction are both readers. */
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

export interface Store extends Reader {
  /**
   * Runs `work` atomically, and resolves when its changes are durable. Other writers wait meanwhile, so `work`
   * awaits nothing but the transaction: fetch and sign before it, and start no second write inside it.
   */
  write<T>(work: (transaction: Transaction) => Promise<T>): Promise<T>
  close(): Promise<void>
}
