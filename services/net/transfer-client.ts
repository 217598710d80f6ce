import type { Readable } from 'node:stream'
import { Agent } from 'undici'
import { type Fields, networkFailure } from './http-client.js'

const MAX_TEXT_BYTES = 64 * 1024

export interface Transfer {
  method: 'GET' | 'PUT' | 'DELETE'
  url: URL
  headers: Fields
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
 */
export class TransferClient {
  private readonly agent: Agent

  constructor(silentSeconds: number) {
    const timeout = Math.ceil(silentSeconds * 1000)
    this.agent = new Agent({ connectTimeout: timeout, headersTimeout: timeout, bodyTimeout: timeout })
  }

  /** Gives the answer, whatever its status, or throws a `FetchFailure`. */
  async send({ method, url, headers, body: open }: Transfer): Promise<TransferResponse> {
    try {
      const path = url.pathname + url.search
      const { statusCode, body } = await this.agent.request({
        origin: url.origin,
        path,
        method,
        headers,
        body: open?.(),
      })
      return { status: statusCode, body, text: () => shortText(body).catch(() => '') }
    } catch (error) {
      throw networkFailure(error)
    }
  }
}

async function shortText(body: Readable): Promise<string> {
  let text = ''
  for await (const chunk of body) {
    text += chunk
    if (text.length > MAX_TEXT_BYTES) break
  }
  return text
}
