import { setTimeout as pause } from 'node:timers/promises'
import Sqlite, { type Database, type Statement } from 'better-sqlite3'
import {
  type CompiledQuery,
  type Kysely,
  type QueryResult,
  SqliteAdapter,
  SqliteIntrospector,
  SqliteQueryCompiler,
} from 'kysely'
import { LRUCache } from 'lru-cache'
import { type Execute, queryBuilder } from '../query-builder.js'
import type { Schema } from '../schema.js'
import type { Reader } from '../store.js'
import { isBusy, sqliteRefusal } from './failures.js'

/** Milliseconds for which another process's lock is waited out. */
const BUSY_TIMEOUT = 10_000

/** One connection to SQLite. It prepares each statement once, and waits for locks without holding up the event loop. */
export class SqliteConnection implements Reader {
  readonly dialect = 'sqlite'
  readonly sql: Kysely<Schema> = sqliteQueries((query) => this.execute(query))
  readonly database: Database
  private readonly statements: LRUCache<string, Statement>

  constructor(file: string) {
    try {
      this.database = new Sqlite(file, { timeout: 0 })
    } catch (error) {
      throw sqliteRefusal(error)
    }
    this.statements = new LRUCache({ max: 500, memoMethod: (text) => this.database.prepare(text) })
  }

  exec(statements: string): Promise<void> {
    return retryWhileBusy(() => void this.database.exec(statements))
  }

  execute({ sql, parameters }: CompiledQuery): Promise<QueryResult<unknown>> {
    return retryWhileBusy(() => {
      const statement = this.statements.memo(sql)
      if (statement.reader) return { rows: statement.all(parameters) }
      return { rows: [], numAffectedRows: BigInt(statement.run(parameters).changes) }
    })
  }
}

export function sqliteQueries(execute: Execute): Kysely<Schema> {
  return queryBuilder(
    {
      createAdapter: () => new SqliteAdapter(),
      createIntrospector: (sql) => new SqliteIntrospector(sql),
      createQueryCompiler: () => new SqliteQueryCompiler(),
    },
    execute,
  )
}

/** SQLite's own busy handler sleeps, and every request with it. */
async function retryWhileBusy<T>(attempt: () => T): Promise<T> {
  for (let since: number | undefined; ; ) {
    try {
      return attempt()
    } catch (error) {
      since ??= performance.now()
      const waited = performance.now() - since
      if (!isBusy(error) || waited >= BUSY_TIMEOUT) throw sqliteRefusal(error)
      // A busy server is free only between two commits, so the first tries are close together.
      await pause(waited < 3000 ? 1 : 25)
    }
  }
}
