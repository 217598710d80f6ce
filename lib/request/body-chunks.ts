import type { Eventually } from '../eventually.js'
import { HttpError } from '../http-error.js'
import { decoded } from './content-coding.js'
import { verified } from './content-digest.js'
import type { Incoming } from './incoming.js'

export interface BodyLimits {
  maxBodyBytes(): Eventually<number>
  /** Milliseconds that the client may send nothing, or next to nothing. */
  readonly stallTimeout: number
  /** Told why a read failed, since an acceptor's own libraries may wrap that error in another. */
  bodyFailed(error: unknown): void
}

/** The content as a resource reads it: within its limits, verified and decompressed. */
export async function* bodyChunks(incoming: Incoming, limits: BodyLimits): AsyncGenerator<Uint8Array> {
  try {
    const limit = await limits.maxBodyBytes()
    if (Number(incoming.header('content-length')) > limit) throw tooLarge(limit)
    const digest = incoming.header('content-digest')
    const coding = incoming.header('content-encoding')
    let chunks = bounded(received(incoming.content(), limits.stallTimeout), limit)
    if (digest) chunks = verified(chunks, digest)
    if (coding) chunks = bounded(decoded(chunks, coding), limit)
    yield* chunks
  } catch (error) {
    limits.bodyFailed(error)
    throw error
  }
}

export function tooLarge(limit: number): HttpError {
  return new HttpError(413, `The content is larger than the limit of ${limit} bytes`, { extensions: { limit } })
}

async function* bounded(chunks: AsyncIterable<Uint8Array>, limit: number): AsyncGenerator<Uint8Array> {
  let length = 0
  for await (const chunk of chunks) {
    length += chunk.length
    if (length > limit) throw tooLarge(limit)
    yield chunk
  }
}

/** The bytes that earn a client a whole time-out's patience again. Without this, a drip would hold on for ever. */
const PACE = 16_384

/** Never closes `source`: the connection must stay open to carry the refusal. */
async function* received(source: AsyncIterator<Uint8Array>, timeout: number): AsyncGenerator<Uint8Array> {
  const stalled = (): HttpError =>
    new HttpError(408, `The content came too slowly: send at least ${PACE} bytes every ${timeout / 1000} seconds`)
  for (let patience = timeout; ; ) {
    const asked = performance.now()
    let timer: NodeJS.Timeout | undefined
    const next = await new Promise<IteratorResult<Uint8Array>>((resolve, reject) => {
      timer = setTimeout(() => reject(stalled()), Math.max(patience, 0))
      source.next().then(resolve, () => reject(new HttpError(400, 'The content ended before it was whole')))
    }).finally(() => clearTimeout(timer))
    if (next.done) return
    patience = Math.min(timeout, patience - (performance.now() - asked) + (timeout * next.value.length) / PACE)
    yield next.value
  }
}
