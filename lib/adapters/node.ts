import type { IncomingMessage, ServerResponse } from 'node:http'
import { pipeline } from 'node:stream'
import type { Incoming } from '../request/incoming.js'
import type { Reply } from '../response/reply.js'

/** Milliseconds that a client may go on sending content that was not wanted. */
const LINGER = 5000
/** A reply this small fits in the socket's buffer, so a client that does not read it holds nothing up. */
const BUFFERED = 65_536

export class NodeIncoming implements Incoming {
  readonly method: string
  readonly target: string

  /** Express takes its mount path off `url`, and keeps the whole in `originalUrl`. */
  constructor(
    readonly request: IncomingMessage & { originalUrl?: string },
    readonly response: ServerResponse,
    private readonly awaitsContinue: boolean,
  ) {
    this.method = request.method ?? 'GET'
    this.target = request.originalUrl ?? request.url ?? '/'
  }

  get scheme(): string {
    return 'encrypted' in this.request.socket ? 'https' : 'http'
  }

  get host(): string | undefined {
    return this.request.headers.host
  }

  get remoteAddress(): string | undefined {
    return this.request.socket.remoteAddress
  }

  header(name: string): string | undefined {
    const value = this.request.headers[name]
    return typeof value === 'string' ? value : Array.isArray(value) ? value.join(', ') : undefined
  }

  headers(): Headers {
    return new Headers(Object.keys(this.request.headers).map((name) => [name, this.header(name) ?? '']))
  }

  signal(): AbortSignal {
    const { response } = this
    const controller = new AbortController()
    const abortUnlessSent = (): void => {
      if (!response.writableFinished) controller.abort()
    }
    if (response.destroyed) abortUnlessSent()
    else response.once('close', abortUnlessSent)
    return controller.signal
  }

  content(): AsyncIterator<Uint8Array> {
    if (this.request.readableDidRead) {
      throw new TypeError('Other middleware has read the body: put app.listener before express.json() and its like')
    }
    if (this.awaitsContinue && !this.response.headersSent) this.response.writeContinue()
    return this.request.iterator({ destroyOnReturn: false })
  }
}

export function send(incoming: NodeIncoming, { status, fields, body }: Reply, stallTimeout: number): void {
  const { request, response } = incoming
  const isStreamed = typeof body === 'object' && 'chunks' in body
  // The client has left, or other middleware has answered meanwhile.
  if (response.destroyed || response.headersSent) {
    if (isStreamed) body.close()
    return
  }

  if (status === 408) fields.connection = 'close'
  else if (request.headers['content-length'] ?? request.headers['transfer-encoding']) dropUnreadContent(incoming)
  response.writeHead(status, fields)
  if (isStreamed || (body && body.length > BUFFERED)) cutIfStalled(response, stallTimeout)
  if (isStreamed) {
    response.flushHeaders()
    // A failed pipeline destroys the response, so the client cannot take it as whole.
    pipeline(body.chunks, response, body.close)
  } else response.end(body)
}

/**
 * Closing a socket that holds unread bytes resets it, and the client may lose our answer.
 * So what is still coming is read and dropped, but not for long.
 */
function dropUnreadContent({ request, response }: NodeIncoming): void {
  if (request.readableEnded) return
  response.once('finish', () => {
    request.removeAllListeners('readable').resume()
    const { socket } = request
    if (!request.complete) setTimeout(() => request.complete || socket.destroy(), LINGER).unref()
  })
}

/** A stream that has nothing to say may be idle; a client that takes nothing may not. */
function cutIfStalled(response: ServerResponse, timeout: number): void {
  response.setTimeout(timeout, () => {
    if (response.writableLength > 0) response.destroy()
  })
}
