/** Keys come from clients, so a cache that is full starts afresh, and a long key is not kept. */
const CAPACITY = 500
const LONGEST_KEY = 500

/** Remembers the results of a pure function of a field's value. The same few values come again and again. */
export function remember<T extends NonNullable<unknown>>(compute: (key: string) => T): (key: string) => T {
  const results = new Map<string, T>()
  return (key) => {
    const known = results.get(key)
    if (known !== undefined) return known
    const result = compute(key)
    if (results.size === CAPACITY) results.clear()
    if (key.length <= LONGEST_KEY) results.set(key, result)
    return result
  }
}

export function isSameList(a: readonly string[], b: readonly string[]): boolean {
  return a.length === b.length && a.every((item, index) => item === b[index])
}
