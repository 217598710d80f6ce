import { randomInt } from 'node:crypto'
import type { Clock } from '../../time/clock.js'

const PER_MILLISECOND = 1_000_000_000

/** Makes IDs of 22 digits that sort by creation: the millisecond, then nine random digits that keep servers apart. */
export class Identifiers {
  private last = 0n

  /** If `chosen` is set, `next` returns it. An activity and its object have different paths, so can share an ID. */
  constructor(
    private readonly clock: Clock,
    private readonly chosen?: string,
  ) {}

  next(): string {
    if (this.chosen) return this.chosen
    const fresh = BigInt(this.clock.now()) * BigInt(PER_MILLISECOND) + BigInt(randomInt(PER_MILLISECOND))
    this.last = fresh > this.last ? fresh : this.last + 1n
    return String(this.last).padStart(22, '0')
  }
}
