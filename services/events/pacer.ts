import { setImmediate } from 'node:timers/promises'

const SLICE_MS = 4

/** There is one event loop, so there is one line for it: twenty long jobs hold up a request no more than one does. */
let line: Promise<void> = Promise.resolve()

/** Cuts a long job into slices, between which other requests are answered: `if (pacer.due) await pacer.rest()`. */
export class Pacer {
  #deadline = performance.now() + SLICE_MS

  get due(): boolean {
    return performance.now() > this.#deadline
  }

  async rest(): Promise<void> {
    line = line.then(() => setImmediate())
    await line
    this.#deadline = performance.now() + SLICE_MS
  }
}
