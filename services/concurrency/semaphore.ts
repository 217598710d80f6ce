export interface WaitOptions {
  /** Goes to the front of the queue. */
  goesFirst?: boolean
  /** Gives up after so many milliseconds, with this error. */
  timeout?: { after: number; error(): Error }
}

/** Lets at most `size` holders in at once. The others wait, in order. */
export class Semaphore {
  running = 0
  private queue: (() => void)[] = []

  constructor(private readonly size: number) {}

  get waiting(): number {
    return this.queue.length
  }

  /** Waits for a permit, and returns the function that releases it. */
  async acquire(options: WaitOptions = {}): Promise<() => void> {
    if (this.running < this.size) this.running++
    else await this.wait(options)
    return () => {
      const next = this.queue.shift()
      if (next) next()
      else this.running--
    }
  }

  async run<T>(task: () => Promise<T>, options?: WaitOptions): Promise<T> {
    const release = await this.acquire(options)
    try {
      return await task()
    } finally {
      release()
    }
  }

  private wait({ goesFirst, timeout }: WaitOptions): Promise<void> {
    return new Promise((resolve, reject) => {
      const admit = (): void => resolve(clearTimeout(timer))
      const giveUp = (): void => {
        this.queue = this.queue.filter((other) => other !== admit)
        reject(timeout?.error())
      }
      const timer = timeout && setTimeout(giveUp, timeout.after)
      this.queue[goesFirst ? 'unshift' : 'push'](admit)
    })
  }
}

/** A semaphore for each key that is in use. */
export class KeyedSemaphore {
  readonly active = new Map<string, Semaphore>()

  constructor(private readonly size: number) {}

  async acquire(key: string, options?: WaitOptions): Promise<() => void> {
    const semaphore = this.active.get(key) ?? new Semaphore(this.size)
    this.active.set(key, semaphore)
    const release = await semaphore.acquire(options)
    return () => {
      release()
      if (semaphore.running === 0) this.active.delete(key)
    }
  }
}
