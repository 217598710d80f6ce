import { pipeline, type Transform } from 'node:stream'
import { promisify } from 'node:util'
import zlib from 'node:zlib'
import type { Content } from './content.js'

/** Below this, compressing saves less than it costs. */
const THRESHOLD = 1024

/** Brotli's default of 11 is for files compressed once; 4 is as fast as gzip, and smaller. */
const BROTLI = { params: { [zlib.constants.BROTLI_PARAM_QUALITY]: 4 } }
/** Each chunk is flushed, so a slow stream is not held back. */
const FLUSHING = { flush: zlib.constants.Z_SYNC_FLUSH }

interface Coder {
  whole(data: string | Uint8Array): Promise<Uint8Array>
  stream(): Transform
}

const CODERS: Record<string, Coder> = {
  br: {
    whole: (data) => promisify(zlib.brotliCompress)(data, BROTLI),
    stream: () => zlib.createBrotliCompress({ ...BROTLI, flush: zlib.constants.BROTLI_OPERATION_FLUSH }),
  },
  gzip: { whole: promisify(zlib.gzip), stream: () => zlib.createGzip(FLUSHING) },
  deflate: { whole: promisify(zlib.deflate), stream: () => zlib.createDeflate(FLUSHING) },
}

export function isWorthCompressing({ length }: Content): boolean {
  return length === undefined || length > THRESHOLD
}

/** The compressed forms of bytes that a resource keeps, for as long as it keeps them. */
const kept = new WeakMap<Uint8Array, Map<string, { tag: string; compressed: Promise<Uint8Array> }>>()

/** A buffer may have been written to, so only the same strong tag shows that it is what was compressed before. */
export function compress(data: string | Uint8Array, coding: string, tag: unknown): Promise<Uint8Array> {
  if (typeof data === 'string' || typeof tag !== 'string' || tag.startsWith('W/')) return coder(coding).whole(data)
  const known = kept.get(data)?.get(coding)
  if (known?.tag === tag) return known.compressed
  const compressed = coder(coding).whole(data)
  kept.set(data, new Map(kept.get(data)).set(coding, { tag, compressed }))
  return compressed
}

export async function* compressChunks(chunks: AsyncIterable<Uint8Array>, coding: string): AsyncGenerator<Uint8Array> {
  // The pipeline's error comes out of the iteration, so its callback has nothing to do.
  yield* pipeline(chunks, coder(coding).stream(), () => {})
}

function coder(coding: string): Coder {
  const found = CODERS[coding]
  if (!found) throw new TypeError(`encodingsProvided() gave "${coding}": choose from 'br', 'gzip' and 'deflate'`)
  return found
}
