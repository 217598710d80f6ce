import type { Cursor } from '../../store/federation/collections.js'
import type { AsObject } from '../vocabulary/document.js'

const PAGE_SIZE = 20

export interface Page<Item = string> {
  /** Newest first. */
  items: Item[]
  older?: Cursor
  /** Later arrivals. The newest page has it too, for polling; an empty page of later arrivals does not. */
  newer?: Cursor
}

/** `select` reads up to `limit` rows from a cursor outwards: upwards from `after`, else downwards. */
export async function pageOf<Item>(
  select: (cursor: Cursor, limit: number) => Promise<{ seq: number; item: Item }[]>,
  cursor: Cursor,
  size = PAGE_SIZE,
): Promise<Page<Item>> {
  const found = await select(cursor, size + 1)
  const rows = found.slice(0, size).sort((a, b) => b.seq - a.seq)
  const [newest, oldest] = [rows[0], rows.at(-1)]
  if (!newest || !oldest) return { items: [], newer: cursor.after === undefined ? { after: 0 } : undefined }
  const older = { before: oldest.seq }
  const beyond = cursor.after === undefined ? found.slice(size) : await select(older, 1)
  return {
    items: rows.map(({ item }) => item),
    older: beyond.length > 0 ? older : undefined,
    newer: { after: newest.seq },
  }
}

export function collectionDocument(iri: string, totalItems: number): AsObject {
  return { id: iri, type: 'OrderedCollection', totalItems, first: pageIri(iri, {}) }
}

export function pageDocument(
  iri: string,
  totalItems: number,
  cursor: Cursor,
  { items, older, newer }: Page<unknown>,
): AsObject {
  return {
    id: pageIri(iri, cursor),
    type: 'OrderedCollectionPage',
    partOf: iri,
    totalItems,
    next: older && pageIri(iri, older),
    prev: newer && pageIri(iri, newer),
    orderedItems: items,
  }
}

function pageIri(collection: string, { before, after }: Cursor): string {
  if (after !== undefined) return `${collection}?after=${after}`
  return before === undefined ? `${collection}?page=first` : `${collection}?before=${before}`
}
