import { createHash } from 'node:crypto'
import { Pacer } from './concurrency/pacer.js'

const STRIDE = 256 * 1024

const short = (digest: Buffer): string => digest.toString('hex', 0, 16)

/** A 128-bit hash of some short values. */
export function fingerprint(...values: (string | number | undefined)[]): string {
  return short(createHash('sha256').update(JSON.stringify(values)).digest())
}

/** The same for a whole file, in slices. `subtle.digest` would block the event loop while it copies the file. */
export async function fingerprintBytes(bytes: Uint8Array): Promise<string> {
  const hash = createHash('sha256')
  const pacer = new Pacer()
  for (let at = 0; at < bytes.length; at += STRIDE) {
    if (pacer.shouldYield) await pacer.yield()
    hash.update(bytes.subarray(at, at + STRIDE))
  }
  return short(hash.digest())
}
