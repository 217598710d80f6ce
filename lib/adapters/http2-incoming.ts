import type { IncomingMessage, ServerResponse } from 'node:http'
import type { Http2ServerRequest, Http2ServerResponse, ServerHttp2Stream } from 'node:http2'
import { NodeIncoming } from './node-incoming.js'

export type NodeRequest = IncomingMessage | Http2ServerRequest
export type NodeResponse = ServerResponse | Http2ServerResponse

/** A request that somebody else's server has received. */
export function incomingOf(request: NodeRequest, response: NodeResponse): NodeIncoming {
  // The compatibility API of node:http2 has the members of node:http that we use. Http2Incoming covers the differences.
  const asked = request as IncomingMessage
  const answer = response as ServerResponse
  return request.httpVersionMajor === 2 && 'stream' in request
    ? new Http2Incoming(asked, answer, request.stream)
    : new NodeIncoming(asked, answer, false)
}

/** In HTTP/2 many requests share a socket, so a request starts and ends with its stream. */
class Http2Incoming extends NodeIncoming {
  constructor(
    request: IncomingMessage,
    response: ServerResponse,
    private readonly stream: ServerHttp2Stream,
  ) {
    super(request, response, false)
  }

  override get host(): string | undefined {
    return super.header(':authority') ?? super.header('host')
  }

  override header(name: string): string | undefined {
    return name === 'host' ? this.host : super.header(name)
  }

  override headers(): Headers {
    const names = new Set(['host', ...Object.keys(this.request.headers).filter((name) => !name.startsWith(':'))])
    return new Headers([...names].map((name) => [name, this.header(name) ?? '']))
  }

  override signal(): AbortSignal {
    if (this.stream.aborted) return AbortSignal.abort()
    const controller = new AbortController()
    this.stream.once('aborted', () => controller.abort())
    return controller.signal
  }

  /** Node ends the content of a stream that was reset as if it were whole. */
  override content(): AsyncIterator<Uint8Array> {
    const chunks = super.content()
    return {
      next: () => chunks.next().then((next) => (this.stream.aborted ? Promise.reject(new Error('Reset')) : next)),
    }
  }

  override dropUnreadContent(linger: number): void {
    if (!this.stream.endAfterHeaders) this.dropAfter(this.stream, linger)
  }
}
