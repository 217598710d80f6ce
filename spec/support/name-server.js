import { createSocket } from 'node:dgram'
import { once } from 'node:events'

const TYPE_A = 1

/**
 * A DNS server on port 53 of a loopback address, which needs root. It answers 127.0.0.1 for the names that `knows`
 * accepts, and is silent about the others. `asked` lists the names whose IPv4 address it was asked for.
 */
export async function startNameServer(t, address, knows) {
  const asked = []
  const socket = createSocket('udp4').on('message', (query, client) => {
    const labels = []
    let at = 12
    for (; query[at] > 0; at += query[at] + 1) labels.push(query.toString('latin1', at + 1, at + 1 + query[at]))
    const name = labels.join('.').toLowerCase()
    const isA = query.readUInt16BE(at + 1) === TYPE_A
    if (isA) asked.push(name)
    if (!knows(name)) return
    const head = Buffer.from([query[0], query[1], 0x81, 0x80, 0, 1, 0, Number(isA), 0, 0, 0, 0])
    const record = Buffer.from(isA ? [0xc0, 12, 0, TYPE_A, 0, 1, 0, 0, 0, 0, 0, 4, 127, 0, 0, 1] : [])
    socket.send(Buffer.concat([head, query.subarray(12, at + 5), record]), client.port, client.address)
  })
  await once(socket.bind(53, address), 'listening')
  t.teardown(() => socket.close())
  return { asked }
}
