import { sql } from 'kysely'
import type { Reader, Transaction } from './store.js'

/** A file of an actor's site: one that its author wrote, or one that is served. */
export interface SiteFileRow {
  actor: string
  kind: 'source' | 'built'
  path: string
  hash: string
  size: number
  /** The IRI of the Article that a post's page became, and a hash of what that says. */
  article: string | null
  article_hash: string | null
  body: Buffer
}

export type SiteFileKey = Pick<SiteFileRow, 'actor' | 'kind' | 'path'>
export type SiteFileEntry = Omit<SiteFileRow, 'body'>

const ENTRY = ['actor', 'kind', 'path', 'hash', 'size', 'article', 'article_hash'] as const

export function selectSiteFiles({ sql }: Reader, actor: string, kind: SiteFileRow['kind']): Promise<SiteFileEntry[]> {
  return sql
    .selectFrom('site_files')
    .select(ENTRY)
    .where((row) => row.and({ actor, kind }))
    .orderBy('path')
    .execute()
}

/** A file, with as much of its body as lies between `start` and `end`. */
export function selectSiteFile(
  reader: Reader,
  { actor, kind, path }: SiteFileKey,
  start: number,
  end: number,
): Promise<SiteFileRow | undefined> {
  // SQLite gives null for a part of an empty body.
  const part = sql<Buffer>`coalesce(substr(body, ${start + 1}, ${end - start}), body)`
  return reader.sql
    .selectFrom('site_files')
    .select([...ENTRY, part.as('body')])
    .where((row) => row.and({ actor, kind, path }))
    .executeTakeFirst()
}

export function selectSiteFilesHolding(reader: Reader, actor: string, text: string): Promise<SiteFileEntry[]> {
  const bytes = Buffer.from(text)
  const place = reader.dialect === 'sqlite' ? sql`instr(body, ${bytes})` : sql`position(${bytes} in body)`
  return reader.sql.selectFrom('site_files').select(ENTRY).where('actor', '=', actor).where(place, '>', 0).execute()
}

export async function saveSiteFile(transaction: Transaction, row: SiteFileRow): Promise<void> {
  await deleteSiteFile(transaction, row)
  await transaction.sql.insertInto('site_files').values(row).execute()
}

export async function deleteSiteFile({ sql }: Transaction, { actor, kind, path }: SiteFileKey): Promise<void> {
  await sql
    .deleteFrom('site_files')
    .where((row) => row.and({ actor, kind, path }))
    .execute()
}

export async function deleteSite({ sql }: Transaction, actor: string): Promise<void> {
  await sql.deleteFrom('site_files').where('actor', '=', actor).execute()
}
