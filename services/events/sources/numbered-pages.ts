import { type AsObject, idOf, objectOf, objectsOf, valuesOf } from '../../federation/vocabulary/document.js'

/** Bounds the search for the last page, whatever total a server claims. */
const MOST_PAGES = 2 ** 20

export interface NumberedPages {
  /** There are at most this many. */
  count: number
  address(page: number): string
}

export function itemsOf(page: AsObject): unknown[] {
  return valuesOf(page.orderedItems ?? page.items)
}

/** The start of each event that a page embeds, by itself or in an activity. */
export function startsOn(page: AsObject): number[] {
  return objectsOf(itemsOf(page))
    .map((item) => Date.parse(String((objectOf(item.object) ?? item).startTime)))
    .filter(Number.isFinite)
}

/**
 * The pages of a collection whose first page shows it to be oldest first, against ActivityPub section 5. A Mobilizon
 * group's outbox is, and it has no `last`, but its pages are numbered (views/activity_pub/actor_view.ex).
 */
export function oldestFirst(firstPage: AsObject, totalItems: number): NumberedPages | undefined {
  const next = URL.parse(idOf(firstPage.next) ?? '')
  const starts = startsOn(firstPage)
  const isAscending = new Set(starts).size > 1 && starts.every((start, index) => start >= (starts[index - 1] ?? start))
  if (next?.searchParams.get('page') !== '2' || !isAscending) return undefined
  return {
    count: Math.min(Math.ceil(totalItems / starts.length), MOST_PAGES),
    address(page) {
      const url = new URL(next)
      url.searchParams.set('page', String(page))
      return url.href
    },
  }
}
