import { once } from 'node:events'
import { connect, createServer } from 'node:net'

/** Stands before a loopback server until the test ends. `url` is the server's address by way of the relay. */
export async function startRelay(t, target) {
  const url = new URL(target)
  const port = Number(url.port)
  const sockets = new Set()
  let isCut = false
  const server = createServer({ noDelay: true }, (near) => {
    if (isCut) return near.destroy()
    const far = connect({ port, host: '127.0.0.1', noDelay: true })
    for (const [from, to] of [
      [near, far],
      [far, near],
    ]) {
      sockets.add(from)
      from.on('error', () => {}).pipe(to)
      from.on('close', () => sockets.delete(from) && to.destroy())
    }
  }).listen(0, '127.0.0.1')
  await once(server, 'listening')
  url.port = server.address().port
  const cut = () => {
    isCut = true
    for (const socket of sockets) socket.destroy()
  }
  // Whatever the test started behind it may still have to close.
  server.unref()
  t.on('end', () => server.close())
  return { url: url.href, cut, mend: () => (isCut = false) }
}
