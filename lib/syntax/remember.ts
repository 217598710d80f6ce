import { LRUCache } from 'lru-cache'

/** Characters of keys that one cache holds. Keys come from clients, so the bound is on their size. */
const CAPACITY = 100_000

/** Remembers the results of a pure function of a header's value. The same few values come again and again. */
export function remember<T extends NonNullable<unknown>>(compute: (key: string) => T): (key: string) => T {
  const results = new LRUCache<string, T>({ max: 1000, maxSize: CAPACITY, sizeCalculation: (_, key) => key.length + 1 })
  return (key) => {
    const known = results.get(key)
    if (known !== undefined) return known
    const result = compute(key)
    results.set(key, result)
    return result
  }
}
