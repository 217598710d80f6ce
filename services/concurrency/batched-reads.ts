import { setImmediate as nextTurn } from 'node:timers/promises'

/**
 * Lets all who ask for one key in one turn of the event loop share a read. The read starts after they asked, so it is
 * never stale. One that `SingleFlight` shares may have started before.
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
