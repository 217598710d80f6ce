import type { Eventually } from '../eventually.js'
import type { Exchange } from '../graph/exchange.js'
import type { Fields } from '../syntax/field.js'
import { compress, compressChunks } from './compression.js'
import type { Content } from './content.js'
import { Source } from './source.js'

/** A response, as an adapter sends it. */
export interface Reply {
  readonly status: number
  readonly fields: Fields
  readonly body: string | Uint8Array | StreamedBody | undefined
}

/** If `chunks` fails, the adapter cuts the connection. It calls `close` when the response is over. */
export interface StreamedBody {
  readonly chunks: AsyncIterable<Uint8Array>
  close(): void
  /** Ends an event stream, which would otherwise keep a closing server waiting for ever. */
  readonly finish: (() => void) | undefined
}

export function emptyReply(status: number, fields: Fields): Reply {
  if (status !== 204 && status !== 304) fields['content-length'] = '0'
  return { status, fields, body: undefined }
}

/** A reply that carries `content`: for a 206, the exchange's range of it. */
export function contentReply(
  exchange: Exchange,
  status: number,
  fields: Fields,
  content: Content,
  coding?: string,
): Eventually<Reply> {
  const { data } = content
  const range = status === 206 ? exchange.range : undefined
  const length = range ? range.end - range.start : content.length
  fields['content-type'] = content.type
  if (range) fields['content-range'] = `bytes ${range.start}-${range.end - 1}/${content.length}`
  if (coding) fields['content-encoding'] = coding
  else if (length !== undefined) fields['content-length'] = String(length)

  if (data instanceof Source) {
    const chunks = coding ? compressChunks(data.read(), coding) : data.read(range)
    return streamedReply(exchange, { status, fields, body: undefined }, data, chunks)
  }
  if (coding) return compressedReply(status, fields, compress(data, coding, fields.etag))
  if (!range) return { status, fields, body: data }
  return {
    status,
    fields,
    body: (typeof data === 'string' ? Buffer.from(data) : data).subarray(range.start, range.end),
  }
}

async function compressedReply(status: number, fields: Fields, compressed: Promise<Uint8Array>): Promise<Reply> {
  const body = await compressed
  fields['content-length'] = String(body.length)
  return { status, fields, body }
}

async function streamedReply(
  exchange: Exchange,
  head: Reply,
  source: Source,
  chunks: AsyncGenerator<Uint8Array>,
): Promise<Reply> {
  let abandoned = false
  const close = (): void => {
    abandoned = true
    source.close()
  }
  if (source.finish) {
    head.fields['cache-control'] ??= 'no-store'
    // nginx would hold the events back until its buffer is full.
    head.fields['x-accel-buffering'] = 'no'
  }
  const { method, signal } = exchange.request
  if (method === 'HEAD' || signal.aborted) {
    close()
    return head
  }
  signal.addEventListener('abort', close)

  // Until the first chunk, a failure can still get its own status. Events may be long in coming, so they do not wait.
  const first = chunks.next()
  await (String(head.fields['content-type']).startsWith('text/event-stream') ? void first.catch(() => {}) : first)

  async function* all(): AsyncGenerator<Uint8Array> {
    try {
      const { done, value } = await first
      if (!done) yield value
      yield* chunks
      // A source that was closed early may end as if it were whole.
      signal.throwIfAborted()
    } catch (error) {
      if (!abandoned && error !== exchange.bodyFailure) exchange.report(error)
      throw error
    }
  }
  return { ...head, body: { chunks: all(), close, finish: source.finish } }
}
