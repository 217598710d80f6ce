import { setImmediate as nextTurn } from 'node:timers/promises'

/**
 * Callers that ask for one key in the same event loop iteration share one read. It starts after they asked, so it is
 * never stale. A read shared through `SingleFlight` may have started earlier.
 */
export class BatchedReads<T> {
  private readonly pending = new Map<string, Promise<T>>()

  share(key: string, read: () => Promise<T>): Promise<T> {
    const shared =
      this.pending.get(key) ??
      nextTurn().then(() => {
        this.pending.delete(key)
        return read()
      })
    this.pending.set(key, shared)
    return shared
  }
}
