/**
 * A set of very many strings. `Set` fetches other strings from all over memory to find one, and all of them whenever
 * it grows. This keeps their hashes side by side, and fetches a string only when its hash matches.
 */
export class TextSet {
  readonly #texts: string[] = []
  /** Pairs of a hash and a text's number, counted from 1. At most half are in use. */
  #slots = new Int32Array(2 * 256)
  /** Unknown to a source, which therefore cannot choose texts that collide. */
  readonly #seed = (Math.random() * 2 ** 32) | 0

  get size(): number {
    return this.#texts.length
  }

  has(text: string): boolean {
    return this.#slots[this.#find(text, hashOf(text, this.#seed)) + 1] !== 0
  }

  /** Tells whether the text is new. */
  add(text: string): boolean {
    const hash = hashOf(text, this.#seed)
    const at = this.#find(text, hash)
    if (this.#slots[at + 1] !== 0) return false
    this.#slots[at] = hash
    this.#slots[at + 1] = this.#texts.push(text)
    if (4 * this.#texts.length > this.#slots.length) this.#slots = doubled(this.#slots)
    return true
  }

  /** The slot that holds the text, or the free one where it belongs. */
  #find(text: string, hash: number): number {
    const slots = this.#slots
    const mask = slots.length - 1
    for (let at = (hash << 1) & mask; ; at = (at + 2) & mask) {
      const number = slots[at + 1] ?? 0
      if (number === 0 || (slots[at] === hash && this.#texts[number - 1] === text)) return at
    }
  }
}

function doubled(slots: Int32Array): Int32Array<ArrayBuffer> {
  const larger = new Int32Array(2 * slots.length)
  const mask = larger.length - 1
  for (let from = 0; from < slots.length; from += 2) {
    const hash = slots[from] ?? 0
    const number = slots[from + 1] ?? 0
    if (number === 0) continue
    let at = (hash << 1) & mask
    while (larger[at + 1] !== 0) at = (at + 2) & mask
    larger[at] = hash
    larger[at + 1] = number
  }
  return larger
}

function hashOf(text: string, seed: number): number {
  let hash = seed
  for (let at = 0; at < text.length; at++) {
    hash = Math.imul(hash ^ text.charCodeAt(at), 0x9e3779b1)
    hash ^= hash >>> 15
  }
  return hash
}
