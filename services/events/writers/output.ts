import { Pacer } from '../../concurrency/pacer.js'
import { Refusal } from '../../refusal.js'

const CHUNK_LENGTH = 32 * 1024

/** A series repeats its description in each occurrence, so a small source can ask for gigabytes. */
const MAX_BYTES = 512 * 1024 * 1024

/** Writes `head`, each item and `tail` as UTF-8, and lets other requests be answered meanwhile. */
export async function writeEach<Item>(
  head: string,
  items: Iterable<Item>,
  write: (item: Item, index: number) => string,
  tail = '',
): Promise<Buffer> {
  const pacer = new Pacer()
  const chunks: Buffer[] = []
  let bytes = 0
  let pending = head
  let index = 0
  for (const item of items) {
    pending += write(item, index++)
    if (pending.length >= CHUNK_LENGTH) {
      const chunk = Buffer.from(pending)
      chunks.push(chunk)
      pending = ''
      bytes += chunk.length
      if (bytes > MAX_BYTES) {
        const limit = `${MAX_BYTES / 1024 / 1024} MiB`
        throw new Refusal('too-large', `The result passes the limit of ${limit}. Narrow it with dates or max.`)
      }
    }
    if (pacer.shouldYield) await pacer.yield()
  }
  chunks.push(Buffer.from(pending + tail))
  return join(chunks, pacer)
}

/** `Buffer.concat` would hold up the server for half a second on a large result. */
async function join(chunks: readonly Buffer[], pacer: Pacer): Promise<Buffer> {
  const whole = Buffer.allocUnsafe(chunks.reduce((bytes, chunk) => bytes + chunk.length, 0))
  let offset = 0
  await pacer.each(chunks, (chunk) => (offset += chunk.copy(whole, offset)))
  return whole
}
