const BATCH = 500

/** Both databases limit the parameters of one statement. */
export function* batches<T>(items: T[]): Generator<T[]> {
  for (let start = 0; start < items.length; start += BATCH) yield items.slice(start, start + BATCH)
}
