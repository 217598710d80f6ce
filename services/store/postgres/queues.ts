import { tooBusy } from './failures.js'

/** Lines of waiters in this process, one for each key. Whoever waits here holds no connection. */
export class Queues {
  /** A key is here while it is held. */
  private readonly waiting = new Map<string, Set<() => void>>()

  /** Waits until `key` is free, or for `patience` milliseconds at most, and gives the function that frees it again. */
  async enter(key: string, patience: number): Promise<() => void> {
    const line = this.waiting.get(key)
    if (line) await waitIn(line, patience)
    else this.waiting.set(key, new Set())
    return () => {
      const [next] = this.waiting.get(key) ?? []
      if (next) next()
      else this.waiting.delete(key)
    }
  }
}

function waitIn(line: Set<() => void>, patience: number): Promise<void> {
  return new Promise((resolve, reject) => {
    const admit = (): void => {
      line.delete(admit)
      clearTimeout(timer)
      resolve()
    }
    const giveUp = (): void => {
      line.delete(admit)
      reject(tooBusy())
    }
    const timer = setTimeout(giveUp, patience)
    line.add(admit)
  })
}
