import { signedFetch } from './remote-peer.js'

export const PUBLIC = 'https://www.w3.org/ns/activitystreams#Public'

let sent = 0

/** Posts an activity as a scripted peer's actor, to a local actor's inbox. Gives its status. */
export async function deliver(from, { inbox }, activity, options) {
  const whole = { id: `${from.id}/activities/${++sent}`, actor: from.id, ...activity }
  return (await signedFetch(inbox, from, whole, options)).status
}

/** The activities that a peer took at one path, in short, such as `Create Fair`. */
export function taken(peer, inbox) {
  return peer.delivered
    .filter(({ target }) => inbox === undefined || inbox.endsWith(peer.host + target))
    .map(({ activity: { type, object } }) => [type, object.name ?? object.type].filter(Boolean).join(' '))
}

/** Makes a peer answer as Gancio 1.21 does behind a proxy (server/federation/inbox.js, events.js). Gives its events. */
export function actAsGancio(peer) {
  const events = new Map()
  peer.answer = ({ activity: { type, object } }) => {
    if (type === 'Accept') return 202
    if (object.type !== 'Event') return 504
    if (object.tag?.length === 0) return 400
    if (type === 'Update') {
      if (!events.has(object.id)) return 404
      const { attachment, content, location } = object
      if (!attachment || (attachment.length > 0 && !attachment[0].url) || content === undefined || !location) return 500
    }
    events.set(object.id, [object.name, object.startTime, object.location?.name])
    return 201
  }
  return events
}
