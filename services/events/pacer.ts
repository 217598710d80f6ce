const SLICE_MS = 4
/** A job keeps its place for so many slices, since jobs that finish one by one hold less memory than interleaved ones. */
const SLICES_IN_A_ROW = 12

/** There is one event loop, so there is one line for it: twenty long jobs hold up a request no more than one does. */
const line: (() => void)[] = []

function resumeNext(): void {
  line.shift()?.()
  if (line.length > 0) setImmediate(resumeNext)
}

/** Cuts a long job into slices, between which other requests are answered: `if (pacer.due) await pacer.rest()`. */
export class Pacer {
  #deadline = performance.now() + SLICE_MS
  #slices = 0

  get due(): boolean {
    return performance.now() > this.#deadline
  }

  async rest(): Promise<void> {
    if (line.length === 0) setImmediate(resumeNext)
    await new Promise<void>((resume) => (++this.#slices % SLICES_IN_A_ROW ? line.unshift(resume) : line.push(resume)))
    this.#deadline = performance.now() + SLICE_MS
  }
}
