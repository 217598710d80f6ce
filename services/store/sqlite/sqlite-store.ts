import { setImmediate as nextTurn } from 'node:timers/promises'
import type { CompiledQuery, Kysely, QueryResult } from 'kysely'
import type { Schema } from '../schema.js'
import type { Reader, Store, Transaction } from '../store.js'
import { SqliteConnection, sqliteQueries } from './connection.js'
import { sqliteRefusal } from './failures.js'

/** Bounds how long one commit keeps the event loop and other processes waiting. */
const WRITES_PER_COMMIT = 128
const TURNS_PER_COMMIT = 4

/** The log grows while a backup reads, and is cut back afterwards. Savepoints need no temporary file. */
const WRITER_SETTINGS = `
  pragma journal_mode = wal; pragma journal_size_limit = ${64 * 2 ** 20};
  pragma synchronous = full; pragma foreign_keys = on; pragma temp_store = memory`

interface Write {
  /** Does the work, and gives what to call once it is committed. */
  run(transaction: Transaction): Promise<() => void>
  fail(error: unknown): void
}

/**
 * One connection reads what is committed, and another writes. Writes that arrive together share a commit,
 * and so one sync of the disk; each has a savepoint, so it fails alone. The file is not changed before the first write.
 */
export class SqliteStore implements Store {
  readonly dialect = 'sqlite'
  readonly sql: Kysely<Schema>
  private readonly reader: SqliteConnection
  private readonly writer: SqliteConnection
  private readonly writerSql = sqliteQueries((query) => this.executeInWrite(query))
  private readonly waiting: Write[] = []
  private committing: Promise<void> | undefined
  private isWriterSet = false
  /** Of a query in the write that is running. */
  private failure: unknown

  constructor(private readonly file: string) {
    this.writer = new SqliteConnection(file)
    this.reader = new SqliteConnection(file)
    this.reader.database.exec('pragma query_only = on')
    this.sql = this.reader.sql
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

  async snapshot<T>(work: (reader: Reader) => Promise<T>): Promise<T> {
    const connection = new SqliteConnection(this.file)
    try {
      await connection.exec('pragma query_only = on; begin')
      // The moment is that of the first read.
      await connection.exec('select 1 from sqlite_schema limit 1')
      return await work(connection)
    } finally {
      connection.database.close()
    }
  }

  async close(): Promise<void> {
    await this.committing
    this.reader.database.close()
    this.writer.database.close()
  }

  private async commitWaiting(): Promise<void> {
    while (this.waiting.length > 0) {
      await this.gather()
      const waitedFromTheStart = this.waiting.length
      try {
        await this.begin()
      } catch (error) {
        for (const write of this.waiting.splice(0, waitedFromTheStart)) write.fail(error)
        continue
      }
      for (const effect of await this.commit(this.waiting.splice(0, WRITES_PER_COMMIT))) queueMicrotask(effect)
    }
    this.committing = undefined
  }

  /** While each turn of the event loop brings more writes, one more turn costs less than another sync of the disk. */
  private async gather(): Promise<void> {
    for (let turn = 0, seen = 0; turn < TURNS_PER_COMMIT && this.waiting.length > seen; turn++) {
      seen = this.waiting.length
      await nextTurn()
    }
  }

  private async begin(): Promise<void> {
    if (!this.isWriterSet) await this.writer.exec(WRITER_SETTINGS)
    this.isWriterSet = true
    // After a plain `begin`, a read followed by a write fails for good if the command line has written in between.
    await this.writer.exec('begin immediate')
  }

  private async commit(writes: Write[]): Promise<(() => void)[]> {
    const { database } = this.writer
    try {
      const effects: (() => void)[] = []
      for (const write of writes) effects.push(...(await this.attempt(write)))
      database.exec('commit')
      return effects
    } catch (error) {
      for (const write of writes) write.fail(sqliteRefusal(error))
      // If even this fails, so does the next `begin`, and no write is taken for stored.
      if (database.inTransaction) await this.writer.exec('rollback').catch(() => {})
      return []
    }
  }

  private async attempt(write: Write): Promise<(() => void)[]> {
    const { database } = this.writer
    const effects: (() => void)[] = []
    this.failure = undefined
    database.exec('savepoint write')
    try {
      const acknowledge = await write.run({
        dialect: this.dialect,
        sql: this.writerSql,
        lock: async () => {},
        afterCommit: (effect) => void effects.push(effect),
      })
      if (this.failure) throw this.failure
      database.exec('release write')
      return [...effects, acknowledge]
    } catch (error) {
      // On a full disk SQLite rolls back the whole transaction, and the other writes with it.
      if (!database.inTransaction) throw error
      database.exec('rollback to write; release write')
      write.fail(sqliteRefusal(error))
      return []
    }
  }

  /** After a failure the transaction may be gone, and a further statement would commit alone. */
  private async executeInWrite(query: CompiledQuery): Promise<QueryResult<unknown>> {
    try {
      if (this.failure) throw this.failure
      return await this.writer.execute(query)
    } catch (error) {
      this.failure = error
      throw error
    }
  }
}
