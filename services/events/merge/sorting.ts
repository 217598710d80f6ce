// Sorts that can be paused, which the language's own cannot.
import type { Pacer } from '../../concurrency/pacer.js'

const RADIX = 2048
/** So many are sorted by comparison in a few milliseconds. */
const RUN = 4096

type Compare<T> = (one: T, other: T) => number

/** Sorts places by their whole-number keys, and keeps the order of equal ones. A radix sort takes linear time. */
export async function sortedByKey(places: Uint32Array, keys: Float64Array, pacer: Pacer): Promise<Uint32Array> {
  const [least, most] = extent(keys)
  let sorted = places
  for (let unit = 1; unit <= most - least; unit *= RADIX) {
    if (pacer.due) await pacer.rest()
    sorted = sortedByDigit(sorted, digitsOf(keys, least, unit))
  }
  return sorted
}

function extent(keys: Float64Array): [number, number] {
  let [least, most] = [Infinity, -Infinity]
  for (const key of keys) {
    if (key < least) least = key
    if (key > most) most = key
  }
  return [least, most]
}

function digitsOf(keys: Float64Array, least: number, unit: number): Uint16Array {
  const digits = new Uint16Array(keys.length)
  for (let at = 0; at < keys.length; at++) digits[at] = (((keys[at] ?? 0) - least) / unit) & (RADIX - 1)
  return digits
}

function sortedByDigit(places: Uint32Array, digits: Uint16Array): Uint32Array {
  const ends = new Uint32Array(RADIX)
  for (const digit of digits) ends[digit] = (ends[digit] ?? 0) + 1
  for (let digit = 1; digit < RADIX; digit++) ends[digit] = (ends[digit] ?? 0) + (ends[digit - 1] ?? 0)
  const sorted = new Uint32Array(places.length)
  for (let at = places.length - 1; at >= 0; at--) {
    const place = places[at] ?? 0
    const digit = digits[place] ?? 0
    const to = (ends[digit] ?? 0) - 1
    ends[digit] = to
    sorted[to] = place
  }
  return sorted
}

/** Sorts runs, and then merges them. It may reorder `items`. */
export async function sortedWith<T>(items: T[], compare: Compare<T>, pacer: Pacer): Promise<T[]> {
  if (pacer.due) await pacer.rest()
  if (items.length <= RUN) return items.sort(compare)
  const middle = items.length >>> 1
  const left = await sortedWith(items.slice(0, middle), compare, pacer)
  const right = await sortedWith(items.slice(middle), compare, pacer)
  const both: T[] = []
  let taken = 0
  await pacer.each(left, (next) => {
    for (let other = right[taken]; other !== undefined && compare(other, next) < 0; other = right[++taken])
      both.push(other)
    both.push(next)
  })
  return both.concat(right.slice(taken))
}
