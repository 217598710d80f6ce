/** The time, and waiting for it. Tests put in a clock that they move by hand. */
export interface Clock {
  /** Milliseconds since the epoch. */
  now(): number
  /** Calls `wake` once after `delay` milliseconds, and gives the function that cancels the call. */
  after(delay: number, wake: () => void): () => void
}

/** A longer delay overflows Node's timers, which then fire at once. */
const LONGEST_DELAY = 2 ** 31 - 1

export const systemClock: Clock = {
  now: () => Date.now(),
  after(delay, wake) {
    const timer = setTimeout(wake, Math.min(delay, LONGEST_DELAY))
    return () => clearTimeout(timer)
  },
}

/** Was `time` less than `span` ago? One in the future was not: the clock has been set back since. */
export function isRecent(time: number, span: number, now: number): boolean {
  return time <= now && now - time < span
}

/** The span in which something that was cached may be used. */
export interface Freshness {
  /** When it was made. If the clock shows an earlier time, it has been set back, and nothing is fresh. */
  freshFrom?: number
  /** Without it, the thing may change at any time. */
  freshUntil?: number
}

export function isFresh({ freshFrom = 0, freshUntil = 0 }: Freshness, now: number): boolean {
  return freshFrom <= now && now < freshUntil
}
