import { once } from 'node:events'
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http'
import type { ServerOptions as TlsOptions } from 'node:https'
import { type AddressInfo, isIPv6, type Server as NetServer, type Socket } from 'node:net'
import { ConnectionLimit } from './connection-limit.js'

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
   * Takes no more requests, and resolves when the running ones have finished. An endless stream never does, so give
   * a `signal` such as `AbortSignal.timeout(5000)`: when it aborts, the connections that are left are cut.
   */
  close(options?: { signal?: AbortSignal }): Promise<void>
}

type Serve = (request: IncomingMessage, response: ServerResponse, awaitsContinue: boolean) => void

type Binding = ListenOptions & { limit: ConnectionLimit }

type Bound = Pick<Server, 'close'> & { port: number }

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

export async function listen(options: ListenOptions, serve: Serve): Promise<Server> {
  const { port = 0, host = '127.0.0.1', tls, maxConnections = Infinity } = options
  const binding = { port, host, tls, limit: new ConnectionLimit(maxConnections) }
  const bound = await (host === 'localhost' ? bindLoopbacks(binding, serve) : bind(binding, serve))
  return { url: `${tls ? 'https' : 'http'}://${reachable(host)}:${bound.port}/`, close: bound.close }
}

/** Node would take only the first address of `localhost`, but clients and proxies differ in which they try. */
async function bindLoopbacks(options: Binding, serve: Serve): Promise<Bound> {
  const four = await bind({ ...options, host: '127.0.0.1' }, serve)
  try {
    const six = await bind({ ...options, host: '::1', port: four.port }, serve)
    return { port: four.port, close: async (how) => void (await Promise.all([four.close(how), six.close(how)])) }
  } catch (error) {
    // A machine may have no IPv6. But another program on ::1 would get some of our clients.
    if (!(error instanceof Error && 'code' in error && error.code === 'EADDRINUSE')) return four
    await four.close()
    if (Number(options.port) === 0) return bindLoopbacks(options, serve)
    throw error
  }
}

async function bind({ port, host, tls, limit }: Binding, serve: Serve): Promise<Bound> {
  const server = tls
    ? (await import('node:https')).createServer({ ...NODE_OPTIONS, handshakeTimeout: 10_000, ...tls })
    : createServer(NODE_OPTIONS)
  /** Each open connection, with its latest response. */
  const connections = new Map<Socket, ServerResponse | undefined>()
  let closed: Promise<void> | undefined

  const receive = (awaitsContinue: boolean) => (request: IncomingMessage, response: ServerResponse) => {
    // Its connection closes after the response before it, so it would never be answered.
    if (closed) return
    const isRefused = limit.isExceeded && !connections.get(request.socket)
    connections.set(request.socket, response)
    if (isRefused) limit.refuse(response)
    else serve(request, response, awaitsContinue)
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
    server.close()
    for (const [socket, response] of connections) closeAfter(socket, response)
    await once(server, 'close')
  }
  const cut = cutterOf(server)
  const close: Server['close'] = ({ signal } = {}) => {
    closed ??= drain()
    if (signal?.aborted) cut()
    signal?.addEventListener('abort', cut)
    return closed.finally(() => signal?.removeEventListener('abort', cut))
  }

  await once(server.listen({ port, host: host || undefined }), 'listening')
  // A server that listens on a port has an address of this kind.
  const address = server.address() as AddressInfo
  return { port: address.port, close }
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
