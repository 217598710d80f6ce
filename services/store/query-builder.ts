import { type CompiledQuery, type Dialect, type Driver, Kysely, type KyselyPlugin, type QueryResult } from 'kysely'
import type { Schema } from './schema.js'

export type Execute = (query: CompiledQuery) => Promise<QueryResult<unknown>>

/** Kysely for building queries only. Connections and transactions are the store's business. */
export function queryBuilder(
  dialect: Omit<Dialect, 'createDriver'>,
  execute: Execute,
  plugins: KyselyPlugin[] = [],
): Kysely<Schema> {
  // Kysely derived `Row` from the query that it compiled.
  const executeQuery = execute as <Row>(query: CompiledQuery) => Promise<QueryResult<Row>>
  const noTransactions = (): Promise<never> => Promise.reject(new Error('Start transactions with store.write()'))
  const noStreams = (): never => {
    throw new Error('Read a large result page by page')
  }
  const driver: Driver = {
    init: async () => {},
    acquireConnection: async () => ({ executeQuery, streamQuery: noStreams }),
    releaseConnection: async () => {},
    beginTransaction: noTransactions,
    commitTransaction: noTransactions,
    rollbackTransaction: noTransactions,
    destroy: async () => {},
  }
  return new Kysely<Schema>({ dialect: { ...dialect, createDriver: () => driver }, plugins })
}
