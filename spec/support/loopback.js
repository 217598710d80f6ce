import { once } from 'node:events'
import { createServer } from 'node:http'

/** Serves a `node:http` listener on loopback until the test ends. Gives its address, which ends in a slash. */
export async function serve(t, listener, host = '127.0.0.1') {
  const server = createServer(listener).listen(0, host)
  await once(server, 'listening')
  t.teardown(() => {
    server.closeAllConnections()
    server.close()
  })
  return `http://${host}:${server.address().port}/`
}

/** A loopback port that was free a moment ago, for a server that must know its address before it listens. */
export async function freePort() {
  const server = createServer().listen(0, '127.0.0.1')
  await once(server, 'listening')
  const { port } = server.address()
  await once(server.close(), 'close')
  return port
}
