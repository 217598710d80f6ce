import type { ServerResponse } from 'node:http'
import { pipeline } from 'node:stream'
import type { Exchange } from '../graph/exchange.js'
import type { Reply } from '../response/reply.js'
import { addVary, type Fields } from '../syntax/field.js'
import type { NodeIncoming } from './node-incoming.js'

export function send(incoming: NodeIncoming, reply: Reply, exchange: Exchange): void {
  try {
    write(incoming, reply, exchange.stallTimeout)
  } catch (error) {
    // Node refused the reply, and what it has half written cannot be taken back.
    exchange.report(error)
    incoming.response.destroy()
  }
}

function write(incoming: NodeIncoming, { status, fields, body }: Reply, stallTimeout: number): void {
  const { response } = incoming
  const isStreamed = typeof body === 'object' && 'chunks' in body
  // The client has left, or other middleware has answered meanwhile.
  if (response.destroyed || response.headersSent) {
    if (isStreamed) body.close()
    return
  }

  if (status === 408 && incoming.request.httpVersionMajor !== 2) fields.connection = 'close'
  else incoming.dropUnreadContent(stallTimeout)
  keepMiddlewareFields(response, fields)
  response.writeHead(status, fields)
  if (isStreamed) {
    response.flushHeaders()
    if (body.finish) incoming.whenServerCloses(body.finish)
    pipeline(cutOnFailure(body.chunks, incoming), response, body.close)
  } else {
    // Text whose every character is one byte needs no encoding.
    response.end(body, String(body?.length) === fields['content-length'] ? 'latin1' : 'utf8')
  }
  if (isStreamed || response.writableLength > 0) cutIfStalled(response, stallTimeout)
}

/** `writeHead` replaces what was set before it, but these two fields are lists. */
function keepMiddlewareFields(response: ServerResponse, fields: Fields): void {
  const vary = response.getHeader('vary')
  const cookies = response.getHeader('set-cookie')
  if (vary) addVary(fields, String(vary))
  if (cookies) fields['set-cookie'] = [cookies, fields['set-cookie'] ?? []].flat().map(String)
}

/** A failed pipeline closes the connection. But to HTTP/1.0, which nginx speaks by default, that is the content's end. */
async function* cutOnFailure(chunks: AsyncIterable<Uint8Array>, incoming: NodeIncoming): AsyncGenerator<Uint8Array> {
  try {
    yield* chunks
  } catch (error) {
    const { httpVersion, socket } = incoming.request
    if (httpVersion === '1.0' && incoming.scheme === 'http' && socket.remoteAddress) socket.resetAndDestroy()
    throw error
  }
}

/** A stream that has nothing to say may be idle; a client that takes nothing may not. */
function cutIfStalled(response: ServerResponse, timeout: number): void {
  response.setTimeout(timeout, () => {
    if (response.writableLength > 0) response.destroy()
  })
}
