import { randomUUID } from 'node:crypto'
import { ACTIVITY_STREAMS } from '#services/federation/vocabulary/document'
import { answerOf, Client, settled } from './actors.js'
import { RemotePeer, signedFetch } from './remote-peer.js'
import { startServer } from './server.js'
import { until } from './until.js'

/** A server whose actor `ann` is followed by `fan`, of `peer`. */
export async function followedServer(t, settings) {
  const server = await startServer(t, settings)
  const [ann, peer] = await Promise.all([Client.create(server, 'ann'), RemotePeer.start(t)])
  const fan = peer.actor('fan')
  await sendToInbox(ann.inbox, fan, { type: 'Follow', object: ann.id })
  await until(() => peer.delivered.length > 0, 'the Accept')
  await settled(server)
  return { server, ann, peer, fan }
}

/** Posts a remote actor's activity, and gives its `id` and the answer's `status`. */
export async function sendToInbox(inbox, sender, properties) {
  const activity = { '@context': ACTIVITY_STREAMS, id: `${sender.id}/${randomUUID()}`, actor: sender.id, ...properties }
  const { status } = await answerOf(signedFetch(inbox, sender, activity))
  return { id: activity.id, status }
}

/** The properties of a remote actor's Create of a Note. */
export function noteFrom(sender, to, content) {
  const id = `${sender.id}/notes/${randomUUID()}`
  return { type: 'Create', to, object: { id, type: 'Note', attributedTo: sender.id, to, content } }
}

/** Every item of a collection, oldest first. */
export async function allItems(client, collection) {
  const items = []
  for (let url = `${collection}?page=first`; url; ) {
    const { json } = await client.request(url)
    items.push(...json.orderedItems)
    url = json.next
  }
  return items.reverse()
}

/** The ids of the Creates that a peer has taken, in the order of their arrival. */
export function createsAt(peer) {
  return peer.delivered.filter(({ activity }) => activity.type === 'Create').map(({ activity }) => activity.id)
}
