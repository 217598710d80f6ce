import { once, setMaxListeners } from 'node:events'
import { createServer, type Server as HttpServer, type IncomingMessage, type ServerResponse } from 'node:http'
import type { ServerOptions as TlsOptions } from 'node:https'
import {
  type AddressInfo,
  createServer as createNetServer,
  isIPv6,
  type Server as NetServer,
  type Socket,
} from 'node:net'
import { ConnectionLimit } from './connection-limit.js'
import { NodeIncoming } from './node-incoming.js'

/**
 * Where and how `app.listen()` listens.
 * @example await app.listen({ port: 8080, host: 'localhost' })
 */
export interface ListenOptions {
  /** By default, any free port. Digits will do, as `process.env.PORT` has them. */
  port?: number | string
  /** By default, 127.0.0.1. `localhost` is that and ::1, and the empty string is every interface. */
  host?: string
  /** Serves HTTPS with these options of `node:https`, such as `cert` and `key`. */
  tls?: TlsOptions
  /** Past so many open connections, a new one's request gets 503. By default there is no limit. */
  maxConnections?: number
}

/**
 * A running server.
 * @example await server.close({ signal: AbortSignal.timeout(5000) })
 */
export interface Server {
  /** Where it listens. It ends in a slash. */
  readonly url: string
  /**
   * Takes no more requests, and resolves when the running ones have finished. It ends each `eventStream`. For other
   * endless streams give a `signal` such as `AbortSignal.timeout(5000)`: when it aborts, the connections that are left are cut.
   */
  close(options?: { signal?: AbortSignal }): Promise<void>
}

/**
 * What `app.listen()` gives.
 * @example new WebSocketServer({ server: server.raw })
 */
export interface ListeningServer extends Server {
  /** The server of `node:http` or `node:https`, for WebSocket upgrades. `close()` cuts upgraded connections at once. */
  readonly raw: HttpServer
}

type Serve = (incoming: NodeIncoming) => void

const NODE_OPTIONS = {
  /** Else Node drops all but the first line of If-Unmodified-Since, Authorization and other fields that are no lists. */
  joinDuplicateHeaders: true,
  headersTimeout: 30_000,
  /** Node's five minutes would cut a large upload on a slow line. One that stalls is caught much sooner. */
  requestTimeout: 3_600_000,
  /** Longer than the minute that proxies keep a connection, so that we never close one as it is reused. */
  keepAliveTimeout: 65_000,
  connectionsCheckingInterval: 5000,
}

const NO_TUNNEL = 'HTTP/1.1 501 Not Implemented\r\nContent-Length: 0\r\nConnection: close\r\n\r\n'

export async function listen(options: ListenOptions, serve: Serve): Promise<ListeningServer> {
  const { port = 0, host = '127.0.0.1', tls, maxConnections = Infinity } = options
  const limit = new ConnectionLimit(maxConnections)
  const server = tls
    ? (await import('node:https')).createServer({ ...NODE_OPTIONS, handshakeTimeout: 10_000, ...tls })
    : createServer(NODE_OPTIONS)
  /** Each open connection, with its latest response. */
  const connections = new Map<Socket, ServerResponse | undefined>()
  let closed: Promise<void> | undefined
  const closing = new AbortController()
  setMaxListeners(0, closing.signal)

  const receive = (awaitsContinue: boolean) => (request: IncomingMessage, response: ServerResponse) => {
    // Its connection closes after the response before it, so it would never be answered.
    if (closed) return
    const isRefused = limit.isExceeded && !connections.get(request.socket)
    connections.set(request.socket, response)
    if (isRefused) limit.refuse(response)
    else serve(new NodeIncoming(request, response, awaitsContinue, closing.signal))
  }
  server.on('connection', (socket: Socket) => limit.add(socket))
  server.on('request', receive(false))
  // With this listener, Node leaves 100 Continue to us, and we send it only when the body is read.
  server.on('checkContinue', receive(true))
  // Node keeps CONNECT from the other listeners, and with none would hang up without an answer.
  server.on('connect', (_request, socket) => socket.on('error', () => {}).end(NO_TUNNEL, () => socket.destroy()))
  server.on(tls ? 'secureConnection' : 'connection', (socket: Socket) => {
    if (closed) return void socket.destroy()
    connections.set(socket, undefined)
    socket.once('close', () => connections.delete(socket))
  })

  const drain = async (): Promise<void> => {
    // `server.close()` would also cut a reply that is ended but not yet sent, so the connections are ours to close.
    server.closeIdleConnections = () => {}
    for (const listener of listeners) listener.close()
    for (const [socket, response] of connections) closeAfter(socket, response)
    closing.abort()
    await Promise.all(listeners.map((listener) => once(listener, 'close')))
  }
  const cut = cutterOf(server)
  const close: Server['close'] = ({ signal } = {}) => {
    closed ??= drain()
    if (signal?.aborted) cut()
    signal?.addEventListener('abort', cut)
    return closed.finally(() => signal?.removeEventListener('abort', cut))
  }

  const listeners = host === 'localhost' ? await bindLoopbacks(server, port, !tls) : [await bind(server, port, host)]
  return { url: `${tls ? 'https' : 'http'}://${reachable(host)}:${portOf(server)}/`, close, raw: server }
}

async function bind(server: NetServer, port: number | string, host: string): Promise<NetServer> {
  await once(server.listen({ port, host: host || undefined }), 'listening')
  return server
}

/**
 * Node would take only the first address of `localhost`, but clients and proxies differ in which they try.
 * A second listener hands its connections over, so that there is still one HTTP server.
 */
async function bindLoopbacks(server: NetServer, port: number | string, allowHalfOpen: boolean): Promise<NetServer[]> {
  await bind(server, port, '127.0.0.1')
  // These are the options that Node's own HTTP and HTTPS servers listen with.
  const six = createNetServer({ allowHalfOpen, noDelay: true }, (socket) => server.emit('connection', socket))
  try {
    return [server, await bind(six, portOf(server), '::1')]
  } catch (error) {
    // A machine may have no IPv6. But another program on ::1 would get some of our clients.
    if (!(error instanceof Error && 'code' in error && error.code === 'EADDRINUSE')) return [server]
    await once(server.close(), 'close')
    if (Number(port) === 0) return bindLoopbacks(server, port, allowHalfOpen)
    throw error
  }
}

function portOf(server: NetServer): number {
  // A server that listens on a port has an address of this kind.
  return (server.address() as AddressInfo).port
}

/** Gives what cuts all of a server's connections. `closeAllConnections` would miss those in a TLS handshake. */
function cutterOf(server: NetServer): () => void {
  const sockets = new Set<Socket>()
  server.on('connection', (socket) => sockets.add(socket.once('close', () => sockets.delete(socket))))
  return () => {
    for (const socket of sockets) socket.destroy()
  }
}

function closeAfter(socket: Socket, response: ServerResponse | undefined): void {
  if (!response || response.writableFinished) return void socket.destroy()
  response.shouldKeepAlive = false
  response.once('finish', () => socket.destroySoon())
}

function reachable(host: string): string {
  if (host === '' || host === '0.0.0.0' || host === '::') return 'localhost'
  return isIPv6(host) ? `[${host}]` : host
}
