import type { CollectionView } from '../../../services/federation/documents/collections.js'
import type { Cursor } from '../../../services/store/federation/collections.js'
import type { ServerContext } from '../../shared/context.js'
import type { Values } from '../rendering/fill.js'

const PAGE_SIZE = 20
/** Limits the reads for a page. If few items produce a card, as in a run of edits, the page is short, not slow. */
const MOST_READS = 10

export interface Listing {
  entries: Values[]
  /** Relative addresses, so that they fit whichever page shows the collection. */
  paging: { newer?: string; older?: string }
}

/** One page of a collection as a stranger sees it. `cardsOf` may leave items out; it then gets further ones. */
export async function listing(
  { collections }: ServerContext,
  view: Omit<CollectionView, 'reader'>,
  cursor: Cursor | undefined,
  cardsOf: (items: string[]) => Promise<Values[]>,
  { size = PAGE_SIZE, reads: mostReads = MOST_READS } = {},
): Promise<Listing> {
  const first = await collections.page(view, cursor, size)
  const entries = await cardsOf(first.items)
  let { older } = first
  for (let reads = 1; older && cursor?.after === undefined && entries.length < size && reads < mostReads; reads++) {
    const page = await collections.page(view, older, size)
    const cards = await cardsOf(page.items)
    if (entries.length > 0 && entries.length + cards.length > 1.5 * size) break
    entries.push(...cards)
    older = page.older
  }
  const hasNewer = cursor && first.newer && (await collections.page(view, first.newer, 1)).items.length > 0
  return {
    entries,
    paging: { newer: hasNewer ? `?after=${first.newer?.after}` : undefined, older: older && `?before=${older.before}` },
  }
}
