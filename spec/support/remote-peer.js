import { generateKeyPairSync } from 'node:crypto'
import { buffer } from 'node:stream/consumers'
import { cavage } from '#services/federation/signatures/cavage'
import { ACTIVITY_STREAMS } from '#services/federation/vocabulary/document'
import { serve } from './loopback.js'

const pairs = []

/** RSA keys take long to make, so a test file shares them by number. */
export function keyPair(number = 0) {
  pairs[number] ??= generateKeyPairSync('rsa', { modulusLength: 2048 })
  pairs[number].pem ??= pairs[number].publicKey.export({ type: 'spki', format: 'pem' })
  return pairs[number]
}

/** A scripted ActivityPub server on loopback. It believes everything, and says whatever a test tells it to. */
export class RemotePeer {
  /** What a GET gives, by path: a document, or a function that answers by itself. */
  documents = new Map()
  /** Every request so far: `{ method, target, headers, header(name), body }`, and for a POST its `activity`. */
  requests = []
  /** Gives the status for a POST, or `[status, headers]`. */
  answer = () => 202
  /** The POSTs that were answered with success. */
  delivered = []

  static async start(t) {
    const peer = new RemotePeer()
    peer.url = await serve(t, (request, response) => peer.#respond(request, response).catch(() => response.destroy()))
    peer.host = new URL(peer.url).host
    return peer
  }

  /** Serves a document at its id. */
  publish(document) {
    this.documents.set(new URL(document.id).pathname, document)
    return document
  }

  /** Serves an actor, and gives `{ id, inbox, document, signer }`. */
  actor(name, extra = {}, { pem, privateKey } = keyPair()) {
    const id = `${this.url}users/${name}`
    const document = this.publish({
      id,
      type: 'Person',
      preferredUsername: name,
      inbox: `${id}/inbox`,
      followers: `${id}/followers`,
      publicKey: { id: `${id}#main-key`, owner: id, publicKeyPem: pem },
      ...extra,
    })
    return { id, inbox: document.inbox, document, signer: { keyId: `${id}#main-key`, privateKey } }
  }

  async #respond(request, response) {
    const { method, url: target, headers } = request
    const seen = { method, target, headers, header: (name) => headers[name], body: await buffer(request) }
    this.requests.push(seen)
    if (method === 'POST') {
      seen.activity = JSON.parse(seen.body)
      const [status, fields] = [await this.answer(seen)].flat()
      if (status < 300) this.delivered.push(seen)
      return response.writeHead(status, fields).end()
    }
    const url = new URL(target, this.url)
    const document = this.documents.get(url.pathname) ?? this.#webFinger(url)
    if (typeof document === 'function') return document(seen, response)
    if (!document) return response.writeHead(404).end()
    response.writeHead(200, { 'content-type': 'application/activity+json' })
    response.end(JSON.stringify({ '@context': ACTIVITY_STREAMS, ...document }))
  }

  #webFinger({ pathname, searchParams }) {
    const name = /^acct:(.*)@/.exec(searchParams.get('resource'))?.[1]
    if (pathname !== '/.well-known/webfinger' || !this.documents.has(`/users/${name}`)) return undefined
    return { links: [{ rel: 'self', type: 'application/activity+json', href: `${this.url}users/${name}` }] }
  }
}

/** Makes a request signed by a peer's actor: a POST of `activity`, or without one a GET. */
export async function signedFetch(url, { signer }, activity, { scheme = cavage, now = Date.now(), headers } = {}) {
  const [method, body] = activity ? ['POST', Buffer.from(JSON.stringify(activity))] : ['GET']
  const signed = await scheme.sign({ method, url: new URL(url), body }, signer, now)
  return fetch(url, {
    method,
    body,
    headers: { ...(body && { 'content-type': 'application/activity+json' }), ...signed, ...headers },
  })
}
