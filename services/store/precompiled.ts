import type { Compilable, CompiledQuery, Kysely, QueryResult } from 'kysely'
import type { Schema } from './schema.js'
import type { Reader } from './store.js'

/**
 * A query for a hot path: Kysely takes longer to build one than SQLite to run it. `build` runs once for each shape of
 * values, with stand-ins for them, so it may only pass them on as parameters.
 */
export function precompiled<Values extends object, Row>(
  build: (sql: Kysely<Schema>, values: Values) => Compilable<Row>,
): (reader: Reader, values: Values) => Promise<QueryResult<Row>> {
  const compiled = new Map<string, CompiledQuery<Row>>()
  return ({ sql, dialect }, values) => {
    const keys = Object.keys(values)
    const shape = `${dialect} ${keys}`
    let query = compiled.get(shape)
    if (!query) {
      const standIns = keys.map((key) => [key, Symbol(key)])
      // The stand-ins have the keys of `values`, and `build` does not look into them.
      query = build(sql, Object.assign(Array.isArray(values) ? [] : {}, Object.fromEntries(standIns))).compile()
      compiled.set(shape, query)
    }
    const parameters = query.parameters.map((parameter) =>
      typeof parameter === 'symbol' ? Reflect.get(values, parameter.description ?? '') : parameter,
    )
    return sql.executeQuery({ ...query, parameters })
  }
}
