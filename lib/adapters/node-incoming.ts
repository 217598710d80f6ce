import type { EventEmitter } from 'node:events'
import type { IncomingMessage, ServerResponse } from 'node:http'
import type { Incoming } from '../request/incoming.js'

export class NodeIncoming implements Incoming {
  readonly method: string
  readonly target: string
  private isDropped = false
  private controller: AbortController | undefined

  /** Express takes its mount path off `url`, and keeps the whole in `originalUrl`. */
  constructor(
    readonly request: IncomingMessage & { originalUrl?: string },
    readonly response: ServerResponse,
    private readonly awaitsContinue: boolean,
    /** Aborts when the server starts to close. Only our own server has it. */
    private readonly closing?: AbortSignal,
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

  /** Node's `headers` keeps only the first, unless the server was made to join them. */
  repeatsHost(): boolean {
    // The mock requests of serverless adapters may have no raw headers.
    const { rawHeaders = [] } = this.request
    let count = 0
    for (let index = 0; index < rawHeaders.length; index += 2) {
      const name = rawHeaders[index]
      if (name?.length === 4 && (name === 'Host' || name.toLowerCase() === 'host')) count++
    }
    return count > 1
  }

  header(name: string): string | undefined {
    const value = this.request.headers[name]
    return typeof value === 'string' ? value : Array.isArray(value) ? value.join(', ') : undefined
  }

  headers(): Headers {
    return new Headers(Object.keys(this.request.headers).map((name) => [name, this.header(name) ?? '']))
  }

  /** It watches the socket, since a response that waits behind a pipelined one is never told that it closed. */
  signal(): AbortSignal {
    const { response } = this
    const { socket } = this.request
    const controller = new AbortController()
    this.controller = controller
    const abort = (): void => controller.abort()
    if (response.writableFinished) return controller.signal
    if (socket.destroyed) return AbortSignal.abort()
    socket.setMaxListeners(0).prependOnceListener('close', abort)
    response.once('finish', () => socket.off('close', abort))
    return controller.signal
  }

  /** Calls `finish` to end the response, and then aborts the request's signal, on which its source may be waiting. */
  whenServerCloses(finish: () => void): void {
    const { closing, response } = this
    const end = (): void => {
      response.once('close', () => this.controller?.abort())
      finish()
    }
    const forget = (): void => closing?.removeEventListener('abort', end)
    if (this.controller?.signal.aborted) return
    if (closing?.aborted) end()
    closing?.addEventListener('abort', end)
    response.once('finish', forget)
    this.controller?.signal.addEventListener('abort', forget)
  }

  content(): AsyncIterator<Uint8Array> {
    if (this.isDropped) throw new TypeError('The answer has been sent: await the body before the acceptor returns')
    if (this.request.readableDidRead) {
      throw new TypeError('Other middleware has read the body: put app.listener before express.json() and its like')
    }
    if (this.awaitsContinue && !this.response.headersSent) this.response.writeContinue()
    const chunks = this.request.iterator({ destroyOnReturn: false })
    return {
      next: () => chunks.next().then((next) => (this.isDropped ? Promise.reject(new Error('Dropped')) : next)),
    }
  }

  /**
   * Closing a socket that holds unread bytes resets it, and the client may lose our answer. So what is still coming
   * after the answer is read and dropped, for `linger` milliseconds. A read that is under way then fails.
   */
  dropUnreadContent(linger: number): void {
    const { headers } = this.request
    if (headers['content-length'] ?? headers['transfer-encoding']) this.dropAfter(this.response, linger)
  }

  protected dropAfter(answer: EventEmitter, linger: number): void {
    const { request } = this
    const { socket } = request
    if (request.readableEnded) return
    answer.prependOnceListener('finish', () => {
      this.isDropped = !request.readableEnded
      request.removeAllListeners('readable').resume()
      if (!request.complete) setTimeout(() => request.complete || socket.destroy(), linger).unref()
    })
  }
}
