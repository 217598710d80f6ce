import { request as httpRequest } from 'node:http'
import { buffer } from 'node:stream/consumers'

// Each adapter is a function from an application to `{ send, close }`. `send` takes `{ method, path, headers, body }`,
// where a list is repeated header lines and an async generator function is a chunked body. It adds no field of its own,
// decompresses nothing, and gives `{ status, headers, bytes, text }`.

const answer = (status, headers, bytes) => ({ status, headers, bytes, text: bytes.toString() })

const lines = (headers) =>
  Object.entries(headers).flatMap(([name, values]) => [values].flat().map((value) => [name, value]))

export async function overFetch(app) {
  async function send({ method = 'GET', path = '/', headers = {}, body }) {
    const chunked = typeof body === 'function'
    const content = chunked ? ReadableStream.from(body()) : body && Buffer.from(body)
    const fields = lines(body && !chunked ? { 'content-length': String(content.length), ...headers } : headers)
    const request = new Request(`http://localhost${path}`, { method, headers: fields, body: content, duplex: 'half' })
    const response = await app.fetch(request, { remoteAddress: '127.0.0.1' })
    return answer(response.status, response.headers, Buffer.from(await response.arrayBuffer()))
  }
  return { send, close() {} }
}

export async function overSocket(app) {
  const server = await app.listen()
  return { ...server, send: (request) => sendTo(server.url, request) }
}

export function sendTo(url, { method = 'GET', path = '/', headers = {}, body }) {
  return new Promise((resolve, reject) => {
    const chunked = typeof body === 'function'
    const framing = chunked ? { 'transfer-encoding': 'chunked' } : body && { 'content-length': Buffer.byteLength(body) }
    const request = httpRequest(url, { method, path, headers: { ...framing, ...headers } }, (response) =>
      buffer(response).then(
        (bytes) => resolve(answer(response.statusCode, new Headers(lines(response.headersDistinct)), bytes)),
        reject,
      ),
    ).on('error', reject)
    if (!chunked) return request.end(body && Buffer.from(body))
    ;(async () => {
      for await (const chunk of body()) request.write(chunk)
      request.end()
    })().catch(() => request.destroy())
  })
}

export const ADAPTERS = { fetch: overFetch, listen: overSocket }
