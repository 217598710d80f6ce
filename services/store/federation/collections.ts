import { precompiled } from '../precompiled.js'
import type { Reader, Transaction } from '../store.js'

export interface ItemRow {
  seq: number
  item: string
}

/** Where a page starts: below a position, above one, or at the newest item. */
export interface Cursor {
  before?: number
  after?: number
}

const insertRow = precompiled((sql, row: { collection: string; scope: string; item: string }) =>
  sql
    .insertInto('collection_items')
    .values(row)
    .onConflict((conflict) => conflict.doNothing()),
)

const resize = precompiled((sql, change: { collection: string; scope: string; size: number }) =>
  sql
    .insertInto('collection_sizes')
    .values(change)
    .onConflict((conflict) =>
      conflict
        .columns(['collection', 'scope'])
        .doUpdateSet((row) => ({ size: row('collection_sizes.size', '+', change.size) })),
    ),
)

const deleteIfEmpty = precompiled((sql, [collection, scope]: [string, string]) =>
  sql.deleteFrom('collection_sizes').where((row) => row.and({ collection, scope, size: 0 })),
)

/** Adds an item, unless it is there. */
export async function insertItem(
  transaction: Transaction,
  collection: string,
  item: string,
  scopes: string[],
): Promise<void> {
  for (const scope of scopes) {
    const { numAffectedRows } = await insertRow(transaction, { collection, scope, item })
    if (numAffectedRows === 1n) await resize(transaction, { collection, scope, size: 1 })
  }
}

/** Takes items out of the given collections, or out of all. Returns whether one was in any. */
export async function deleteItems(
  transaction: Transaction,
  items: string | string[],
  collections?: string[],
): Promise<boolean> {
  const everywhere = transaction.sql.deleteFrom('collection_items').where('item', 'in', [items].flat())
  const query = collections ? everywhere.where('collection', 'in', collections) : everywhere
  const removed = await query.returning(['collection', 'scope']).execute()
  await shrink(transaction, removed)
  return removed.length > 0
}

export async function emptyCollections({ sql }: Transaction, collections: string[]): Promise<void> {
  await sql.deleteFrom('collection_items').where('collection', 'in', collections).execute()
  await sql.deleteFrom('collection_sizes').where('collection', 'in', collections).execute()
}

/** Takes an actor's activities of one type about one thing out of a collection. */
export async function deleteActivityItems(
  transaction: Transaction,
  collection: string,
  { owner, type, object }: { owner: string; type: string; object: string },
): Promise<void> {
  const { sql } = transaction
  const activities = sql
    .selectFrom('documents')
    .select('iri')
    .where((row) => row.and({ owner, type, object }))
  const query = sql.deleteFrom('collection_items').where('item', 'in', activities).where('collection', '=', collection)
  await shrink(transaction, await query.returning(['collection', 'scope']).execute())
}

/** Takes all of an actor's activities and objects out of every collection. */
export async function deleteItemsOwnedBy(transaction: Transaction, owner: string, except: string): Promise<void> {
  const { sql } = transaction
  const removed = await sql
    .deleteFrom('collection_items')
    .where(
      'item',
      'in',
      sql.selectFrom('documents').select('iri').where('owner', '=', owner).where('iri', '!=', except),
    )
    .returning(['collection', 'scope'])
    .execute()
  await shrink(transaction, removed)
}

export async function holdsItem({ sql }: Reader, collection: string, item: string): Promise<boolean> {
  const query = sql
    .selectFrom('collection_items')
    .select('seq')
    .where((row) => row.and({ item, collection }))
  return (await query.limit(1).executeTakeFirst()) !== undefined
}

/** Does a collection list an actor's activity of one of these types about one thing? */
export async function holdsActivityAbout(
  { sql }: Reader,
  collection: string,
  { owner, types, object }: { owner: string; types: string[]; object: string },
): Promise<boolean> {
  const activities = sql
    .selectFrom('documents')
    .select('iri')
    .where((row) => row.and({ owner, object }))
    .where('type', 'in', types)
  const query = sql.selectFrom('collection_items').select('seq').where('item', 'in', activities)
  return (await query.where('collection', '=', collection).limit(1).executeTakeFirst()) !== undefined
}

/** Where an actor's activities and objects are listed. */
export function selectItemsOwnedBy({ sql }: Reader, owner: string): Promise<{ collection: string; item: string }[]> {
  return sql
    .selectFrom('collection_items')
    .select(['collection', 'item'])
    .distinct()
    .where('item', 'in', sql.selectFrom('documents').select('iri').where('owner', '=', owner))
    .execute()
}

/** Reads up to `limit` items from the cursor outwards. Each scope is one range of an index, whatever the size. */
export async function selectItems(
  { sql }: Reader,
  collection: string,
  scopes: string[],
  { before, after }: Cursor,
  limit: number,
): Promise<ItemRow[]> {
  const rows: ItemRow[] = []
  for (const scope of scopes) {
    const all = sql
      .selectFrom('collection_items')
      .select(['seq', 'item'])
      .where('collection', '=', collection)
      .where('scope', '=', scope)
      .limit(limit)
    const range =
      after === undefined
        ? all.where('seq', '<', before ?? Number.MAX_SAFE_INTEGER).orderBy('seq', 'desc')
        : all.where('seq', '>', after).orderBy('seq')
    rows.push(...(await range.execute()))
  }
  return rows.sort((a, b) => (after === undefined ? b.seq - a.seq : a.seq - b.seq)).slice(0, limit)
}

export async function selectSize({ sql }: Reader, collection: string, scopes: string[]): Promise<number> {
  const rows = await sql
    .selectFrom('collection_sizes')
    .select('size')
    .where('collection', '=', collection)
    .where('scope', 'in', scopes)
    .execute()
  return rows.reduce((sum, { size }) => sum + size, 0)
}

async function shrink(transaction: Transaction, removed: { collection: string; scope: string }[]): Promise<void> {
  const groups = new Map<string, { collection: string; scope: string; size: number }>()
  for (const row of removed) {
    const key = `${row.collection} ${row.scope}`
    groups.set(key, { ...row, size: (groups.get(key)?.size ?? 0) - 1 })
  }
  for (const change of groups.values()) {
    await resize(transaction, change)
    await deleteIfEmpty(transaction, [change.collection, change.scope])
  }
}
