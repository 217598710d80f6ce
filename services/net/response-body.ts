import type { Transform } from 'node:stream'
import { createBrotliDecompress, createGunzip, createInflate, createInflateRaw } from 'node:zlib'
import { Pacer } from '../concurrency/pacer.js'
import { Refusal } from '../refusal.js'
import { FetchFailure } from './fetch-failure.js'

/** The most bytes to take, after decompression, and the configuration key that says so. */
export interface SizeLimit {
  bytes: number
  name: string
  /** Told the length so far, as the content comes and as it is decompressed. A refusal from it ends the request. */
  claim?: (bytes: number) => void
}

/** Past this size, a download yields to the event loop, which twenty large ones could otherwise block. */
const UNPACED_BYTES = 256 * 1024

const DECODERS = new Map<string, (bytes: Buffer) => Transform>([
  ['gzip', () => createGunzip()],
  ['x-gzip', () => createGunzip()],
  ['br', () => createBrotliDecompress()],
  // IIS sends `deflate` without the zlib header, whose low four bits are 8.
  ['deflate', (bytes) => ((bytes.readUInt8() & 15) === 8 ? createInflate() : createInflateRaw())],
])

/** Reads and decompresses a response's content. A coding that we do not know is taken for a mislabelled plain body. */
export async function readBody(chunks: AsyncIterable<Buffer>, codings: string, limit: SizeLimit): Promise<Buffer> {
  let body = await collect(chunks, limit)
  for (const coding of codings.toLowerCase().split(',').reverse()) {
    const decoder = DECODERS.get(coding.trim())
    if (!decoder || body.length === 0) continue
    body = await collect(decoder(body).end(body), limit).catch((error: unknown) => {
      throw error instanceof Refusal ? error : new FetchFailure('coding', `The answer is not valid ${coding.trim()}`)
    })
  }
  return body
}

async function collect(chunks: AsyncIterable<Buffer>, limit: SizeLimit): Promise<Buffer> {
  const parts: Buffer[] = []
  const pacer = new Pacer()
  let length = 0
  for await (const chunk of chunks) {
    length += chunk.length
    if (length > limit.bytes) throw tooLarge(limit)
    limit.claim?.(length)
    parts.push(chunk)
    if (length > UNPACED_BYTES && pacer.shouldYield) await pacer.yield()
  }
  return Buffer.concat(parts, length)
}

function tooLarge({ bytes, name }: SizeLimit): FetchFailure {
  return new FetchFailure('size', `The answer is larger than ${bytes} bytes (${name})`)
}
