import type { Database, Statement } from 'better-sqlite3'
import {
  type CompiledQuery,
  type DatabaseConnection,
  type Driver,
  Kysely,
  type QueryResult,
  SqliteAdapter,
  SqliteIntrospector,
  SqliteQueryCompiler,
} from 'kysely'
import { LRUCache } from 'lru-cache'
import type { Schema } from './schema.js'

/** Kysely over one SQLite connection. Unlike Kysely's own driver, it prepares each statement once. */
export function sqliteQueries(database: Database): Kysely<Schema> {
  const connection = new PreparingConnection(database)
  const noTransactions = (): Promise<never> => Promise.reject(new Error('Start transactions with store.write()'))
  const driver: Driver = {
    init: async () => {},
    acquireConnection: async () => connection,
    releaseConnection: async () => {},
    beginTransaction: noTransactions,
    commitTransaction: noTransactions,
    rollbackTransaction: noTransactions,
    destroy: async () => {},
  }
  return new Kysely<Schema>({
    dialect: {
      createAdapter: () => new SqliteAdapter(),
      createDriver: () => driver,
      createIntrospector: (sql) => new SqliteIntrospector(sql),
      createQueryCompiler: () => new SqliteQueryCompiler(),
    },
  })
}

class PreparingConnection implements DatabaseConnection {
  private readonly statements: LRUCache<string, Statement>

  constructor(database: Database) {
    this.statements = new LRUCache({ max: 500, memoMethod: (text) => database.prepare(text) })
  }

  async executeQuery<Row>({ sql, parameters }: CompiledQuery): Promise<QueryResult<Row>> {
    const statement = this.statements.memo(sql)
    // Kysely derived `Row` from the query that it compiled.
    if (statement.reader) return { rows: statement.all(parameters) as Row[] }
    return { rows: [], numAffectedRows: BigInt(statement.run(parameters).changes) }
  }

  /** An open cursor would block the shared connection, so a stream is one chunk. */
  async *streamQuery<Row>(query: CompiledQuery): AsyncIterableIterator<QueryResult<Row>> {
    yield this.executeQuery<Row>(query)
  }
}
