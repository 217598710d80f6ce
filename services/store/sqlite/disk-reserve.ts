import { randomBytes } from 'node:crypto'
import { appendFileSync, rmSync, statfsSync, statSync } from 'node:fs'

const MOST_BYTES = 4 * 2 ** 20
/** A small disk gives up no more than this part of itself. */
const MOST_OF_DISK = 1 / 16

/**
 * A file that reserves space on the database's disk. SQLite needs space even to open a database or to delete a row, so
 * without this a full disk could not be emptied. The reserve is best-effort: its own failures are ignored.
 */
export class DiskReserve {
  private readonly file: string
  private wasLent = false

  constructor(private readonly database: string) {
    this.file = `${database}-reserve`
  }

  /** Frees the reserved space, runs `work`, and then reserves as much as is left. */
  async lend<T>(work: () => Promise<T>): Promise<T> {
    this.wasLent = true
    try {
      rmSync(this.file)
    } catch {
      // There is no reserve file, but `work` may still find enough space.
    }
    return work().finally(() => this.fill())
  }

  /** Reserves the space again, if it was lent and has been freed since. */
  refill(): void {
    if (this.wasLent) this.fill()
  }

  /** Grows to its full size, or as far as the disk allows. */
  fill(): void {
    try {
      const { blocks, bsize } = statfsSync(this.database)
      const size = Math.min(MOST_BYTES, Math.floor(blocks * MOST_OF_DISK) * bsize)
      const missing = size - (statSync(this.file, { throwIfNoEntry: false })?.size ?? 0)
      // Zeros would take no space on a file system that compresses.
      if (missing > 0) appendFileSync(this.file, randomBytes(missing), { mode: 0o600 })
    } catch {
      // The disk is full. The next call tries again.
    }
  }
}
