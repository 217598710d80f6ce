import { setImmediate } from 'node:timers'

/**
 * Holds work until every request that has arrived in this turn of the event loop is read. Answering them all and then
 * writing them all is much faster than taking turns, as each write pushes our code out of the processor's caches and
 * wakes the other end. A lone request waits for nothing: the turn ends at once.
 */
export class Batch {
  private waiting: (() => void)[] = []

  add(work: () => void): void {
    if (this.waiting.push(work) === 1) setImmediate(this.flush)
  }

  private readonly flush = (): void => {
    const due = this.waiting
    this.waiting = []
    for (const work of due) work()
  }
}
