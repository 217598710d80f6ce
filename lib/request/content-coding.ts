import type { Transform } from 'node:stream'
import { createBrotliDecompress, createGunzip, createInflate } from 'node:zlib'
import { HttpError } from '../http-error.js'

const DECODERS = new Map<string, () => Transform>([
  ['gzip', createGunzip],
  ['x-gzip', createGunzip],
  ['br', createBrotliDecompress],
  ['deflate', createInflate],
])

/** The field in lower case, without the empty elements that any list may have (RFC 9110 §5.6.1.2), nor `identity`. */
function codingIn(field: string): string {
  const codings = field.split(',').map((coding) => coding.trim().toLowerCase())
  return codings.filter((coding) => coding !== '' && coding !== 'identity').join()
}

/** One coding is taken, and no stack of them: that is of use only to multiply a small body. */
export function isDecodable(field: string | undefined): boolean {
  const coding = field && codingIn(field)
  return !coding || DECODERS.has(coding)
}

export function unknownCoding(field: string | undefined): HttpError {
  return new HttpError(415, `The content coding "${field}" is not accepted: send gzip, br, deflate or none`, {
    headers: { 'accept-encoding': 'gzip, br, deflate' },
  })
}

/** Undoes the Content-Encoding. */
export async function* decoded(chunks: AsyncIterable<Uint8Array>, field: string): AsyncGenerator<Uint8Array> {
  const coding = codingIn(field)
  if (!coding) return yield* chunks
  const decoder = DECODERS.get(coding)?.()
  if (!decoder) throw unknownCoding(field)
  const fed = feed(chunks, decoder)
  fed.catch((error: Error) => decoder.destroy(error))
  try {
    yield* decoder
    await fed
  } catch (error) {
    throw error instanceof HttpError ? error : new HttpError(400, `The content is not valid ${coding}`)
  }
}

/** Reads to the end even where the coded data ends sooner, as `pipeline` would not: the digest is checked there. */
async function feed(chunks: AsyncIterable<Uint8Array>, decoder: Transform): Promise<void> {
  const closed = new Promise((resolve) => decoder.once('close', resolve))
  for await (const chunk of chunks) {
    if (!decoder.destroyed) await Promise.race([closed, new Promise((resolve) => decoder.write(chunk, resolve))])
    else if (!decoder.readableEnded) return
  }
  decoder.end()
}
