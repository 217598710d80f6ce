import { closeSync, mkdirSync, openSync } from 'node:fs'
import { join } from 'node:path'
import { setImmediate as nextTurn } from 'node:timers/promises'
import Sqlite, { type Database } from 'better-sqlite3'
import type { Kysely } from 'kysely'
import type { Schema } from './schema.js'
import { sqliteQueries } from './sqlite-connection.js'
import type { Store, Transaction } from './store.js'

/** Bounds how long one commit keeps the event loop and other processes waiting. */
const WRITES_PER_COMMIT = 128

interface Write {
  /** Does the work, and gives what to call once it is committed. */
  run(transaction: Transaction): Promise<() => void>
  fail(error: unknown): void
}

/**
 * One connection reads what is committed, and another writes. Writes that arrive together share a commit,
 * and so one sync of the disk; each has a savepoint, so it fails alone.
 */
export class SqliteStore implements Store {
  readonly dialect = 'sqlite'
  readonly sql: Kysely<Schema>
  private readonly reader: Database
  private readonly writer: Database
  private readonly writerSql: Kysely<Schema>
  private readonly waiting: Write[] = []
  private committing: Promise<void> | undefined

  constructor(folder: string) {
    const file = join(folder, 'turnout.db')
    // The database holds private keys. SQLite gives its journals the mode of this file.
    mkdirSync(folder, { recursive: true, mode: 0o700 })
    closeSync(openSync(file, 'a', 0o600))
    this.writer = new Sqlite(file)
    this.writer.exec('pragma journal_mode = wal; pragma synchronous = full; pragma foreign_keys = on')
    this.reader = new Sqlite(file)
    this.reader.exec('pragma query_only = on')
    this.sql = sqliteQueries(this.reader)
    this.writerSql = sqliteQueries(this.writer)
  }

  write<T>(work: (transaction: Transaction) => Promise<T>): Promise<T> {
    return new Promise((resolve, fail) => {
      const run = async (transaction: Transaction): Promise<() => void> => {
        const result = await work(transaction)
        return () => resolve(result)
      }
      this.waiting.push({ run, fail })
      this.committing ??= this.commitWaiting()
    })
  }

  async close(): Promise<void> {
    await this.committing
    this.reader.close()
    this.writer.close()
  }

  private async commitWaiting(): Promise<void> {
    while (this.waiting.length > 0) {
      await nextTurn()
      for (const effect of await this.commit(this.waiting.splice(0, WRITES_PER_COMMIT))) queueMicrotask(effect)
    }
    this.committing = undefined
  }

  private async commit(writes: Write[]): Promise<(() => void)[]> {
    try {
      // A plain `begin` fails instead of waiting when the command line writes meanwhile.
      this.writer.exec('begin immediate')
      const effects: (() => void)[] = []
      for (const write of writes) effects.push(...(await this.attempt(write)))
      this.writer.exec('commit')
      return effects
    } catch (error) {
      if (this.writer.inTransaction) this.writer.exec('rollback')
      for (const write of writes) write.fail(error)
      return []
    }
  }

  private async attempt(write: Write): Promise<(() => void)[]> {
    const effects: (() => void)[] = []
    this.writer.exec('savepoint write')
    try {
      const acknowledge = await write.run({
        dialect: this.dialect,
        sql: this.writerSql,
        lock: async () => {},
        afterCommit: (effect) => void effects.push(effect),
      })
      this.writer.exec('release write')
      return [...effects, acknowledge]
    } catch (error) {
      // On a full disk SQLite rolls back the whole transaction, and the other writes with it.
      if (!this.writer.inTransaction) throw error
      this.writer.exec('rollback to write; release write')
      write.fail(error)
      return []
    }
  }
}
