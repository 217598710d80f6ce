import type { Transform } from 'node:stream'
import { createBrotliDecompress, createGunzip, createInflate, createInflateRaw } from 'node:zlib'
import { Pacer } from '../concurrency/pacer.js'
import { errorCode } from '../error-code.js'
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
    const coded = body
    body = await collect(decoder(coded).end(coded), limit)
      .catch((error: unknown) => {
        if (!coding.includes('gzip') || !stopsEarly(error)) throw error
        // Some hosts leave out the trailer. The data within marks its own end, so content that was cut still fails.
        return collect(createInflateRaw().end(withoutGzipHeader(coded)), limit)
      })
      .catch((error: unknown) => {
        if (error instanceof Refusal) throw error
        const cause = stopsEarly(error) ? ': it stops before its end' : ''
        throw new FetchFailure('coding', `The answer is not valid ${coding.trim()}${cause}`)
      })
  }
  return body
}

function stopsEarly(error: unknown): boolean {
  return errorCode(error) === 'Z_BUF_ERROR'
}

/** RFC 1952 §2.3: ten bytes, and then an extra field, a name, a comment and a checksum, where its flags say so. */
function withoutGzipHeader(bytes: Buffer): Buffer {
  const flags = bytes[3] ?? 0
  let at = flags & 4 ? 12 + bytes.readUInt16LE(10) : 10
  for (const flag of [8, 16]) if (flags & flag) at = bytes.indexOf(0, at) + 1 || bytes.length
  return bytes.subarray(flags & 2 ? at + 2 : at)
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
