/** A clock that stands still until a test moves it. */
export class TestClock {
  #now
  #timers = new Set()

  constructor(start = Date.now()) {
    this.#now = new Date(start).getTime()
  }

  now() {
    return this.#now
  }

  after(delay, wake) {
    const timer = { at: this.#now + delay, wake }
    this.#timers.add(timer)
    return () => void this.#timers.delete(timer)
  }

  /** Moves the time forward, and wakes the timers that are then due. */
  advance(milliseconds) {
    this.#now += milliseconds
    const due = [...this.#timers].filter(({ at }) => at <= this.#now).sort((a, b) => a.at - b.at)
    for (const timer of due) if (this.#timers.delete(timer)) timer.wake()
  }
}
