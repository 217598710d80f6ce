import { printableLine } from '../../services/text/control-characters.js'

const MiB = 2 ** 20
const SHOWN_FROM = 8 * MiB
const WIDTH = 24

/** A bar on standard error. It shows only on a terminal, and only for enough bytes to make anyone wait. */
export class Progress {
  private readonly isShown: boolean
  private done = 0
  private percent = -1

  constructor(
    private readonly label: string,
    private readonly totalBytes: number,
  ) {
    this.isShown = process.stderr.isTTY && totalBytes >= SHOWN_FROM
  }

  /** Passes the chunks on, and counts them. */
  async *watch(chunks: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
    for await (const chunk of chunks) {
      yield chunk
      this.done += chunk.length
      if (this.isShown) this.draw()
    }
  }

  clear(): void {
    if (this.percent >= 0) process.stderr.write('\r\x1b[K')
  }

  private draw(): void {
    const share = Math.min(1, this.done / this.totalBytes)
    if (Math.floor(share * 100) === this.percent) return
    this.percent = Math.floor(share * 100)
    const bar = '#'.repeat(share * WIDTH).padEnd(WIDTH, '-')
    const line = `[${bar}] ${this.percent}% of ${Math.round(this.totalBytes / MiB)} MiB ${printableLine(this.label)}`
    // A line that wraps could not be drawn over.
    process.stderr.write(`\r${line.slice(0, (process.stderr.columns || 80) - 1)}\x1b[K`)
  }
}
