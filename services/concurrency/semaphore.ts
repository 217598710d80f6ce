/** Runs at most `size` tasks at once. The others wait, in order. */
export class Semaphore {
  running = 0
  private readonly queue: (() => void)[] = []

  constructor(private readonly size: number) {}

  get waiting(): number {
    return this.queue.length
  }

  /** A task that `goesFirst` overtakes those that wait. */
  async run<T>(task: () => Promise<T>, { goesFirst = false } = {}): Promise<T> {
    if (this.running < this.size) this.running++
    else await new Promise<void>((resume) => (goesFirst ? this.queue.unshift(resume) : this.queue.push(resume)))
    try {
      return await task()
    } finally {
      const next = this.queue.shift()
      if (next) next()
      else this.running--
    }
  }
}
