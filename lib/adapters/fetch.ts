import type { Incoming } from '../request/incoming.js'
import type { Reply, StreamedBody } from '../response/reply.js'

export class FetchIncoming implements Incoming {
  readonly method: string
  readonly target: string
  readonly scheme: string
  readonly host: string

  constructor(
    private readonly request: Request,
    readonly remoteAddress: string | undefined,
  ) {
    const url = new URL(request.url)
    this.method = request.method
    this.target = url.pathname + url.search
    this.scheme = url.protocol.slice(0, -1)
    this.host = url.host
  }

  repeatsHost(): boolean {
    return this.request.headers.get('host')?.includes(', ') ?? false
  }

  header(name: string): string | undefined {
    return this.request.headers.get(name) ?? (name === 'host' ? this.host : undefined)
  }

  headers(): Headers {
    return this.request.headers
  }

  signal(): AbortSignal {
    return this.request.signal
  }

  async *content(): AsyncIterator<Uint8Array> {
    if (this.request.body) yield* this.request.body
  }
}

export function toResponse({ status, fields, body }: Reply): Response {
  const headers = Object.entries(fields).flatMap(([name, values]) => [values].flat().map((value) => [name, value]))
  // Without `encodeBody`, Cloudflare's workerd applies the Content-Encoding a second time. Other runtimes ignore it.
  const init = { status, headers, encodeBody: 'manual' }
  return new Response(typeof body === 'object' && 'chunks' in body ? toStream(body) : body, init)
}

function toStream({ chunks, close }: StreamedBody): ReadableStream<Uint8Array> {
  const iterator = chunks[Symbol.asyncIterator]()
  return new ReadableStream({
    async pull(controller) {
      const { done, value } = await iterator.next()
      if (done) controller.close()
      else controller.enqueue(value)
    },
    cancel: close,
  })
}
