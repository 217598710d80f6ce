import { resolve } from 'node:path'
import { setImmediate as nextTurn } from 'node:timers/promises'
import type { CompiledQuery, Kysely, QueryResult } from 'kysely'
import { Refusal } from '../../refusal.js'
import type { Schema } from '../schema.js'
import type { Reader, Store, Transaction, WriteOptions } from '../store.js'
import { SqliteConnection, sqliteQueries } from './connection.js'
import { DiskReserve } from './disk-reserve.js'
import { mayLackSpace, sqliteRefusal } from './failures.js'
import { isServerLocked, type ServerLock, takeServerLock } from './server-lock.js'

/** Bounds how long one commit keeps the event loop and other processes waiting. */
const WRITES_PER_COMMIT = 128
const TURNS_PER_COMMIT = 4

/** The log is emptied after so many milliseconds without a commit, and at the latest so long after one. */
const CHECKPOINT_WHEN_IDLE = 1000
const CHECKPOINT_AT_LATEST = 30_000

/**
 * The log grows while a backup reads, and is cut back afterwards. Savepoints need no temporary file.
 * What is deleted is overwritten with zeros, as it may be private.
 */
const WRITER_SETTINGS = `
  pragma journal_mode = wal; pragma journal_size_limit = ${64 * 2 ** 20};
  pragma synchronous = full; pragma foreign_keys = on; pragma temp_store = memory; pragma secure_delete = on`

interface Write {
  /** Does the work, and gives what to call once it is committed. */
  run(transaction: Transaction): Promise<() => void>
  fail(error: unknown): void
  usesReserve: boolean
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
  /** The error of a failed query in the running write. */
  private failure: unknown

  private reserve: DiskReserve | undefined
  private serverLock: ServerLock | undefined
  /** Set while the log may hold a commit of ours. */
  private pendingCheckpoint: { timer: NodeJS.Timeout; deadline: number } | undefined

  /** Opens a file that exists, also on a full disk. */
  static async open(file: string, { isServer }: { isServer?: boolean } = {}): Promise<SqliteStore> {
    const store = new SqliteStore(file)
    try {
      if (isServer) store.lockForServer()
      const reserve = new DiskReserve(file)
      // The first read creates the log's index.
      const read = (): Promise<void> => store.reader.exec('select 1 from sqlite_schema limit 1')
      await read().catch((error: unknown) => (mayLackSpace(error) ? reserve.lend(read) : Promise.reject(error)))
      store.reserve = reserve
      return store
    } catch (error) {
      await store.close()
      throw error
    }
  }

  constructor(private readonly file: string) {
    this.writer = new SqliteConnection(file)
    this.reader = new SqliteConnection(file)
    this.reader.database.exec('pragma query_only = on')
    this.sql = this.reader.sql
  }

  write<T>(work: (transaction: Transaction) => Promise<T>, { freesSpace }: WriteOptions = {}): Promise<T> {
    const written = this.enqueue(work, false)
    if (!freesSpace) return written
    return written.catch((error: unknown) => (mayLackSpace(error) ? this.enqueue(work, true) : Promise.reject(error)))
  }

  hasOtherServer(): boolean {
    return !this.serverLock && isServerLocked(this.file)
  }

  async snapshot<T>(work: (reader: Reader) => Promise<T>): Promise<T> {
    const connection = new SqliteConnection(this.file)
    try {
      await connection.exec('pragma query_only = on; begin')
      // The snapshot is taken at the first read.
      await connection.exec('select 1 from sqlite_schema limit 1')
      return await work(connection)
    } finally {
      connection.database.close()
    }
  }

  async close(): Promise<void> {
    await this.committing
    // SQLite empties the log by itself only if no other process has the database open.
    if (this.pendingCheckpoint) this.checkpoint()
    this.cancelCheckpoint()
    this.reader.database.close()
    this.writer.database.close()
    this.reserve?.refill()
    this.serverLock?.close()
  }

  /** Conditional writes are serialised only within one process, so with two servers both could succeed. */
  private lockForServer(): void {
    this.serverLock = takeServerLock(this.file)
    if (this.serverLock) return
    throw new Refusal(
      'conflict',
      `Another server is using ${resolve(this.file)}: stop it, or set another storage_root. Several servers can share only PostgreSQL`,
    )
  }

  private enqueue<T>(work: (transaction: Transaction) => Promise<T>, usesReserve: boolean): Promise<T> {
    return new Promise((succeed, fail) => {
      const run = async (transaction: Transaction): Promise<() => void> => {
        const result = await work(transaction)
        return () => succeed(result)
      }
      this.waiting.push({ run, fail, usesReserve })
      this.committing ??= this.commitWaiting()
    })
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
      for (const effect of await this.commitNext()) queueMicrotask(effect)
      this.planCheckpoint()
    }
    this.committing = undefined
  }

  /** A write that uses the disk reserve commits alone, so that no other write consumes the freed space. */
  private async commitNext(): Promise<(() => void)[]> {
    const reserveIndex = this.waiting.findIndex(({ usesReserve }) => usesReserve)
    const writes = this.waiting.splice(0, Math.min(WRITES_PER_COMMIT, reserveIndex < 0 ? Infinity : reserveIndex || 1))
    if (reserveIndex !== 0 || !this.reserve) return this.commit(writes)
    const effects = await this.reserve.lend(() => this.commit(writes))
    this.checkpoint()
    return effects
  }

  private planCheckpoint(): void {
    if (!this.pendingCheckpoint) {
      this.reserve?.fill()
      const timer: NodeJS.Timeout = setTimeout(
        () => (this.committing ? timer.refresh() : this.checkpoint()),
        CHECKPOINT_WHEN_IDLE,
      ).unref()
      this.pendingCheckpoint = { timer, deadline: performance.now() + CHECKPOINT_AT_LATEST }
    }
    if (performance.now() < this.pendingCheckpoint.deadline) this.pendingCheckpoint.timer.refresh()
    else this.checkpoint()
  }

  /** Moves the log into the database and empties it. Until then, both hold pages as they were before a deletion. */
  private checkpoint(): void {
    let isDone = false
    try {
      isDone = this.writer.database.pragma('wal_checkpoint(truncate)', { simple: true }) === 0
    } catch {
      // The log keeps every commit, and a disk that is full or failing is reported by the writes that it stops.
    }
    this.reserve?.fill()
    this.cancelCheckpoint()
    // A backup that is reading holds it up too.
    if (!isDone) this.planCheckpoint()
  }

  private cancelCheckpoint(): void {
    clearTimeout(this.pendingCheckpoint?.timer)
    this.pendingCheckpoint = undefined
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
      // If even this fails, so does the next `begin`, so no write is wrongly reported as stored.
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
