/** Concurrent calls with the same key share one run of the work. */
export class SingleFlight<T> {
  private readonly running = new Map<string, Promise<T>>()

  share(key: string, work: () => Promise<T>): Promise<T> {
    const shared = this.running.get(key) ?? work().finally(() => this.running.delete(key))
    this.running.set(key, shared)
    return shared
  }
}
