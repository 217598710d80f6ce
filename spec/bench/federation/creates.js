// Load for an inbox. wrk repeats its requests for a time, whereas each of these is signed beforehand and sent once.
import { once } from 'node:events'
import { connect } from 'node:net'
import { cavage } from '#services/federation/signatures/cavage'
import { ACTIVITY_STREAMS, PUBLIC } from '#services/federation/vocabulary/document'

const CONNECTIONS = 16
let serial = 0

/** A public post, much as Mastodon sends one. */
export function createBy({ id: actor }) {
  const id = `${actor}/statuses/${113_000_000_000 + serial++}`
  const shared = { published: new Date().toISOString(), to: [PUBLIC], cc: [`${actor}/followers`] }
  const content = `<p>${'The spring meeting is on the first Tuesday, in the hall. '.repeat(4)}</p>`
  const object = { id, type: 'Note', ...shared, url: id, attributedTo: actor, sensitive: false, content, tag: [] }
  const context = [ACTIVITY_STREAMS, { sensitive: 'as:sensitive' }]
  return { '@context': context, id: `${id}/activity`, type: 'Create', actor, ...shared, object }
}

/** The bytes of a request that delivers a new Create. */
export async function signedCreate(inbox, sender) {
  const [url, body] = [new URL(inbox), Buffer.from(JSON.stringify(createBy(sender)))]
  const signed = await cavage.sign({ method: 'POST', url, body }, sender.signer, Date.now())
  const fields = { ...signed, 'content-type': 'application/activity+json', 'content-length': body.length }
  const lines = Object.entries(fields).map(([name, value]) => `${name}: ${value}\r\n`)
  return Buffer.concat([Buffer.from(`POST ${url.pathname} HTTP/1.1\r\n${lines.join('')}\r\n`), body])
}

/** Sends each request once. Every answer must be a 202. */
export async function sendAll(inbox, requests) {
  const { hostname, port } = new URL(inbox)
  let [sent, accepted] = [0, 0]
  const client = async () => {
    const socket = connect(port, hostname).setEncoding('latin1')
    const next = () => (sent < requests.length ? socket.write(requests[sent++]) : socket.end())
    socket.on('data', (answer) => {
      if (!answer.startsWith('HTTP/1.1 ')) return
      if (!answer.startsWith('HTTP/1.1 202')) return socket.destroy(new Error(`${inbox} answered ${answer}`))
      accepted++
      next()
    })
    next()
    await once(socket, 'close')
  }
  await Promise.all(Array.from({ length: CONNECTIONS }, client))
  if (accepted !== requests.length) throw new Error(`${inbox} accepted ${accepted} of ${requests.length} requests`)
}
