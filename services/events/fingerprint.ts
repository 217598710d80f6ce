import { createHash, subtle } from 'node:crypto'

const short = (digest: Buffer): string => digest.toString('hex', 0, 16)

/** 128 bits that stand for some short values. */
export function fingerprint(...values: (string | number | undefined)[]): string {
  return short(createHash('sha256').update(JSON.stringify(values)).digest())
}

/** The same for a whole file, made off the event loop. */
export async function fingerprintBytes(bytes: Uint8Array): Promise<string> {
  return short(Buffer.from(await subtle.digest('SHA-256', bytes)))
}
