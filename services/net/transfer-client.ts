import { type ClientRequest, type IncomingMessage, request as plainRequest } from 'node:http'
import { request as tlsRequest } from 'node:https'
import { pipeline, type Readable } from 'node:stream'
import { CONNECT_OPTIONS } from './addresses.js'
import { FetchFailure, isCutConnection, networkFailure } from './fetch-failure.js'
import type { RequestHeaders } from './http-client.js'

const MAX_TEXT_BYTES = 64 * 1024
/** Milliseconds after which a host is taken to ignore `Expect`. */
const CONTINUE_WAIT = 1000

export interface Transfer {
  method: 'GET' | 'PUT' | 'DELETE'
  url: URL
  headers: RequestHeaders
  body?: () => Readable
}

/** Either `body` or `text()` must be read. */
export interface TransferResponse {
  status: number
  body: AsyncIterable<Uint8Array>
  /** As much of a short answer as arrives. */
  text(): Promise<string>
}

/**
 * Streams large files to and from the operator's own storage. Its address comes from the configuration and never
 * from a user, so it may be private; no redirect is followed; and only silence times out, not a long transfer.
 * It uses Node's own client, as undici's took about 25 MiB more for a large download.
 */
export class TransferClient {
  constructor(private readonly silentSeconds: number) {}

  /** Gives the answer, whatever its status, or throws a `FetchFailure`. */
  async send(transfer: Transfer): Promise<TransferResponse> {
    if (!transfer.body) return this.exchange(transfer)
    // A host that refuses a body on its way cuts the connection, and its reason is lost. So ask first: RFC 9110, 10.1.1.
    const response = await this.exchange({ ...transfer, headers: { ...transfer.headers, expect: '100-continue' } })
    if (response.status !== 417) return response
    await response.text()
    return this.exchange(transfer)
  }

  private exchange(transfer: Transfer): Promise<TransferResponse> {
    const { method, url, headers, body } = transfer
    const timeout = this.silentSeconds * 1000
    const options = { method, headers, timeout, ...CONNECT_OPTIONS }
    const request = (url.protocol === 'https:' ? tlsRequest : plainRequest)(url, options)
    return new Promise((resolve, reject) => {
      let answer: IncomingMessage | undefined
      let isOver = false
      const fail = (error: Error): void => {
        if (answer || isOver) return
        isOver = true
        // The host may have closed a keep-alive connection just as it was reused. All of the methods are idempotent.
        if (request.reusedSocket && isCutConnection(error)) resolve(this.exchange(transfer))
        else reject(error instanceof FetchFailure ? error : networkFailure(error))
      }
      request.on('error', fail)
      request.on('socket', (socket) => {
        const silent = (): void => {
          // While bytes wait to be read, it is our own reader who is slow.
          if (answer?.readableLength) return void socket.setTimeout(timeout)
          fail(new FetchFailure('timeout', `No answer for ${this.silentSeconds} s (limits.fetch_seconds)`))
          request.destroy()
        }
        socket.on('timeout', silent)
        request.on('close', () => socket.off('timeout', silent))
      })
      request.on('response', (response) => {
        answer = response
        // With its body unsent, the connection is of no use to another request.
        response.on('close', () => request.writableEnded || request.destroy())
        resolve({ status: response.statusCode ?? 0, body: response, text: () => shortText(response).catch(() => '') })
      })
      if (!body) return void request.end()
      const continueWait = headers.expect ? Math.min(CONTINUE_WAIT, timeout / 2) : 0
      onContinue(request, continueWait, () => pipeline(body(), request, (error) => error && fail(error)))
    })
  }
}

/** Calls `sendBody` at a 100 Continue or after `continueWait` ms, unless the request is answered or ends first. */
function onContinue(request: ClientRequest, continueWait: number, sendBody: () => void): void {
  const cancel = (): void => {
    clearTimeout(timer)
    request.off('continue', start)
  }
  const start = (): void => {
    cancel()
    sendBody()
  }
  const timer = setTimeout(start, continueWait)
  request.on('continue', start).on('response', cancel).on('close', cancel)
}

async function shortText(body: Readable): Promise<string> {
  let text = ''
  for await (const chunk of body) {
    text += chunk
    if (text.length > MAX_TEXT_BYTES) break
  }
  return text
}
