import { promisify } from 'node:util'
import { brotliDecompress, gunzip, inflate, inflateRaw } from 'node:zlib'
import { FetchFailure } from './fetch-failure.js'

/** The most bytes to take, after decompression, and the configuration key that says so. */
export interface SizeLimit {
  bytes: number
  name: string
}

type Decoder = (bytes: Buffer, options: { maxOutputLength: number }) => Promise<Buffer>

const DECODERS = new Map<string, Decoder>([
  ['gzip', promisify(gunzip)],
  ['x-gzip', promisify(gunzip)],
  ['br', promisify(brotliDecompress)],
  // IIS sends `deflate` without the zlib header, whose low four bits are 8.
  ['deflate', (bytes, options) => promisify((bytes.readUInt8() & 15) === 8 ? inflate : inflateRaw)(bytes, options)],
])

/** Reads and decompresses a response's content. A coding that we do not know is taken for a mislabelled plain body. */
export async function readBody(chunks: AsyncIterable<Buffer>, codings: string, limit: SizeLimit): Promise<Buffer> {
  const parts: Buffer[] = []
  let length = 0
  for await (const chunk of chunks) {
    length += chunk.length
    if (length > limit.bytes) throw tooLarge(limit)
    parts.push(chunk)
  }
  let body: Buffer = Buffer.concat(parts, length)
  for (const coding of codings.toLowerCase().split(',').reverse()) {
    const decode = DECODERS.get(coding.trim())
    if (!decode || body.length === 0) continue
    body = await decode(body, { maxOutputLength: limit.bytes }).catch((error: NodeJS.ErrnoException) => {
      if (error.code === 'ERR_BUFFER_TOO_LARGE') throw tooLarge(limit)
      throw new FetchFailure('coding', `The answer is not valid ${coding.trim()}`)
    })
  }
  return body
}

function tooLarge({ bytes, name }: SizeLimit): FetchFailure {
  return new FetchFailure('size', `The answer is larger than ${bytes} bytes (${name})`)
}
