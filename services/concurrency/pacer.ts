const SLICE_MS = 4
/** A job stays first in the queue for this many slices, since interleaving jobs uses more memory. */
const SLICES_IN_A_ROW = 12

/** All jobs share one queue, so twenty long jobs delay a request no more than one does. */
const queue: (() => void)[] = []

function resumeNext(): void {
  queue.shift()?.()
  if (queue.length > 0) setImmediate(resumeNext)
}

/** When the current time slice ends. Jobs that start in one event loop iteration share it, for the same reason. */
let sliceEnd: number | undefined

function startSlice(): number {
  if (sliceEnd === undefined) setImmediate(() => (sliceEnd = undefined))
  sliceEnd = performance.now() + SLICE_MS
  return sliceEnd
}

/** Cuts a long job into slices, between which other requests are answered: `if (pacer.shouldYield) await pacer.yield()`. */
export class Pacer {
  #deadline = sliceEnd ?? startSlice()
  #slices = 0

  get shouldYield(): boolean {
    return performance.now() > this.#deadline
  }

  /** Visits each item, and yields as needed. V8 optimises a small visitor much sooner than a loop in an async function. */
  async each<T>(items: readonly T[], visit: (item: T) => void): Promise<void> {
    for (let at = 0; at < items.length; ) {
      if (this.shouldYield) await this.yield()
      at = this.#visitUntilDue(items, at, visit)
    }
  }

  #visitUntilDue<T>(items: readonly T[], from: number, visit: (item: T) => void): number {
    let at = from
    // The index is within the list.
    do visit(items[at] as T)
    while (++at < items.length && !this.shouldYield)
    return at
  }

  async yield(): Promise<void> {
    if (queue.length === 0) setImmediate(resumeNext)
    await new Promise<void>((resume) => (++this.#slices % SLICES_IN_A_ROW ? queue.unshift(resume) : queue.push(resume)))
    this.#deadline = startSlice()
  }
}
