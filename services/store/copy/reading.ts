import { sql } from 'kysely'
import type { Reader } from '../store.js'
import { anyTables, type Row, type Table } from './layout.js'
import { INSTANCE_HANDLE } from './unused.js'

/** All rows in the order of their keys, with few in memory at once. */
export async function* rowsOf(reader: Reader, { name, columns, key }: Table): AsyncGenerator<Row> {
  // Text may be a megabyte, and bytes a whole feed.
  const length = columns.some(({ isBytes }) => isBytes) ? 2 : 100
  const keyColumns = sql.join(key.map((column) => sql.id(column)))
  const first = anyTables(reader).selectFrom(name).selectAll().orderBy(keyColumns).limit(length)
  for (let page = await first.execute(); ; ) {
    yield* page
    const last = page[length - 1]
    if (!last) return
    page = await first.where(sql<boolean>`(${keyColumns}) > (${sql.join(key.map((column) => last[column]))})`).execute()
  }
}

/** The highest `seq` ever given out, or 0. Its row may be gone, and the number must not come again. */
export async function lastSeq(reader: Reader, { name }: Table): Promise<number> {
  const query =
    reader.dialect === 'sqlite'
      ? sql<{ seq: number }>`select seq from sqlite_sequence where name = ${name}`
      : sql<{ seq: number | null }>`select pg_sequence_last_value(pg_get_serial_sequence(${name}, 'seq')) as seq`
  return (await query.execute(reader.sql)).rows[0]?.seq ?? 0
}

/** Roughly how much there is to copy. */
export async function bytesOnDisk(reader: Reader, tables: Table[]): Promise<number> {
  const names = sql.join(tables.map(({ name }) => name))
  const query =
    reader.dialect === 'sqlite'
      ? sql<{ bytes: number }>`select page_count * page_size as bytes from pragma_page_count, pragma_page_size`
      : sql<{ bytes: number }>`select sum(pg_table_size(name)) as bytes from unnest(array[${names}]::regclass[]) name`
  return (await query.execute(reader.sql)).rows[0]?.bytes ?? 0
}

/** The size of each blob that an upload refers to, by its key. A backup asks this of older versions of the data too. */
export async function blobsInUse({ sql }: Reader): Promise<Map<string, number>> {
  const sizes = new Map<string, number>()
  for (const row of await sql
    .selectFrom('uploads')
    .select(['blob', 'size', 'preview_blob', 'preview_size'])
    .execute()) {
    sizes.set(row.blob, row.size)
    if (row.preview_blob && row.preview_size) sizes.set(row.preview_blob, row.preview_size)
  }
  return sizes
}

/** The uploads that refer to a blob, as `ACTOR/NAME`. */
export async function usersOfBlob({ sql }: Reader, key: string): Promise<string[]> {
  const rows = await sql
    .selectFrom('uploads')
    .select(['actor', 'name'])
    .where((row) => row('blob', '=', key).or('preview_blob', '=', key))
    .execute()
  return rows.map(({ actor, name }) => `${actor}/${name}`)
}

/** Whether a row of `actors` is someone's account, and is not deleted. */
export function isAccount({ handle, deleted_at }: Row): boolean {
  return handle !== INSTANCE_HANDLE && deleted_at === null
}

/** The latest time, up to `now`, at which the data shows that something happened. */
export async function lastActivity(reader: Reader, now: number): Promise<number | undefined> {
  const columns = [
    ['actors', 'created_at'],
    ['tokens', 'created_at'],
    ['follows', 'created_at'],
    ['documents', 'deleted_at'],
    ['uploads', 'stored_at'],
    ['calendar_syncs', 'synced_at'],
    ['remote_actors', 'fetched_at'],
  ] as const
  const times: number[] = []
  for (const [table, column] of columns) {
    const latest = sql<{ time: number | null }>`
      select max(${sql.id(column)}) as time from ${sql.id(table)} where ${sql.id(column)} <= ${now}`
    times.push((await latest.execute(reader.sql)).rows[0]?.time ?? 0)
  }
  const activity = await reader.sql
    .selectFrom('collection_items')
    .innerJoin('documents', 'documents.iri', 'collection_items.item')
    .select('document')
    .where('collection', 'like', '%/outbox')
    .orderBy('seq', 'desc')
    .limit(1)
    .executeTakeFirst()
  const published = Date.parse(activity && JSON.parse(activity.document).published)
  return Math.max(...times, published <= now ? published : 0) || undefined
}
