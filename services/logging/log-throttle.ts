import type { Clock } from '../time/clock.js'
import { MINUTE } from '../time/units.js'

/** Beyond so many kinds of failure at once, the rest count as one. */
const MOST_KINDS = 20

/** Logs the latest of `times` failures. */
type Write = (times: number) => void

/** Keeps an outage from flooding the log: a failure is written at once, and its repeats once a minute, with their number. */
export class LogThrottle {
  private readonly kinds = new Map<string, { times: number; write: Write; cancel(): void }>()

  constructor(private readonly clock: Clock) {}

  note(kind: string, write: Write): void {
    const key = this.kinds.has(kind) || this.kinds.size < MOST_KINDS ? kind : ''
    const held = this.kinds.get(key)
    if (held) Object.assign(held, { times: held.times + 1, write })
    else this.writeAndHold(key, write, 1)
  }

  /** Writes what is held back. */
  close(): void {
    for (const { times, write, cancel } of this.kinds.values()) {
      cancel()
      if (times > 0) write(times)
    }
    this.kinds.clear()
  }

  private writeAndHold(key: string, write: Write, times: number): void {
    write(times)
    const cancel = this.clock.after(MINUTE, () => {
      this.kinds.delete(key)
      if (held.times > 0) this.writeAndHold(key, held.write, held.times)
    })
    const held = { times: 0, write, cancel }
    this.kinds.set(key, held)
  }
}
