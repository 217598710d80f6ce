import { randomInt } from 'node:crypto'
import { once } from 'node:events'
import { createServer } from 'node:http'

/** Below the ports that the system hands out by itself, to any connection at any moment. */
const PORTS = { first: 22_000, count: 10_000 }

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

/**
 * A free loopback port, for a server that must know its address before it listens, or that starts again. A listener
 * on its twin, so many ports lower, keeps other tests from choosing it for as long as this process runs.
 */
export async function freePort() {
  for (let attempt = 0; attempt < 100; attempt++) {
    const port = PORTS.first + randomInt(PORTS.count)
    const probe = (await listening(port - PORTS.count)) && (await listening(port))
    if (!probe) continue
    await once(probe.close(), 'close')
    return port
  }
  throw new Error('No loopback port is free')
}

function listening(port) {
  const server = createServer().listen(port, '127.0.0.1').unref()
  return once(server, 'listening').then(
    () => server,
    () => undefined,
  )
}
