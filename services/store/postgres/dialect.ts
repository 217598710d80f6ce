import {
  type ColumnDefinitionNode,
  DataTypeNode,
  HandleEmptyInListsPlugin,
  type Kysely,
  PostgresAdapter,
  PostgresIntrospector,
  PostgresQueryCompiler,
  RawNode,
  replaceWithNoncontingentExpression,
} from 'kysely'
import pg, { type CustomTypesConfig, type QueryResult } from 'pg'
import { queryBuilder } from '../query-builder.js'
import type { Schema } from '../schema.js'

// What it takes for one query to mean the same here as in SQLite.

/** SQLite sorts text by its bytes, whatever the locale, and its integers have 64 bits. */
const COLUMN_TYPES: Record<string, string> = { text: 'text collate "C"', integer: 'bigint' }

class Compiler extends PostgresQueryCompiler {
  protected override visitColumnDefinition(node: ColumnDefinitionNode): void {
    const type = DataTypeNode.is(node.dataType) && COLUMN_TYPES[node.dataType.dataType]
    super.visitColumnDefinition(type ? { ...node, dataType: RawNode.createWithSql(type) } : node)
  }
}

/** PostgreSQL's text cannot hold NUL. It is stored as U+0001 U+0001, and U+0001 as U+0001 U+0002, which sort alike. */
function escaped(value: unknown): unknown {
  return typeof value === 'string' ? value.replaceAll('\x01', '\x01\x02').replaceAll('\0', '\x01\x01') : value
}

function unescaped(text: string): string {
  return text.includes('\x01')
    ? text
        .split('\x01\x01')
        .map((part) => part.replaceAll('\x01\x02', '\x01'))
        .join('\0')
    : text
}

const { INT8, NUMERIC, TEXT } = pg.types.builtins

/** Our integers are times, sizes and counts, which a `number` holds exactly. */
export const VALUE_PARSERS: CustomTypesConfig = {
  getTypeParser(type, format) {
    if (type === INT8 || type === NUMERIC) return Number
    return type === TEXT ? unescaped : pg.types.getTypeParser(type, format)
  },
}

export function postgresQueries(run: (text: string, values: unknown[]) => Promise<QueryResult>): Kysely<Schema> {
  return queryBuilder(
    {
      createAdapter: () => new PostgresAdapter(),
      createIntrospector: (sql) => new PostgresIntrospector(sql),
      createQueryCompiler: () => new Compiler(),
    },
    async ({ sql, parameters }) => {
      const { rows, rowCount } = await run(sql, parameters.map(escaped))
      return { rows, numAffectedRows: BigInt(rowCount ?? 0) }
    },
    // SQLite takes `in ()`.
    [new HandleEmptyInListsPlugin({ strategy: replaceWithNoncontingentExpression })],
  )
}
