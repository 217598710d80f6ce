import { randomUUID } from 'node:crypto'
import { buffer } from 'node:stream/consumers'
import { createFederation, generateCryptoKeyPair, importJwk, MemoryKvStore, vocab } from '../peers/fedify.js'
import { serve } from './loopback.js'
import { keyPair } from './remote-peer.js'
import { until } from './until.js'

// Fedify takes no document loader of ours once it may reach private addresses, so this keeps it on loopback.
const { fetch } = globalThis
globalThis.fetch = async (input, init) => {
  const { hostname } = new URL(input instanceof Request ? input.url : input)
  if (hostname !== '127.0.0.1' && hostname !== 'localhost') throw new Error(`Tests do not reach ${hostname}`)
  return fetch(input, init)
}

const FIRST_KNOCKS = { cavage: 'draft-cavage-http-signatures-12', rfc9421: 'rfc9421' }

async function keyPairs() {
  const { privateKey, publicKey } = keyPair()
  const rsa = {
    privateKey: await importJwk({ ...privateKey.export({ format: 'jwk' }), alg: 'RS256' }, 'private'),
    publicKey: await importJwk({ ...publicKey.export({ format: 'jwk' }), alg: 'RS256' }, 'public'),
  }
  return [rsa, await generateCryptoKeyPair('Ed25519')]
}

/**
 * A Fedify server on loopback, with the one actor `bob`. It speaks a single signature scheme, so that neither side
 * can fall back on the other one unnoticed, and shows its notes only to a signed GET, as GoToSocial does.
 */
export class FedifyPeer {
  /** The activities that Fedify verified and parsed. */
  received = []
  /** The objects that bob serves, by name. */
  notes = new Map()
  /** While true, every connection is cut. */
  isDown = false
  /** The schemes of the requests that Fedify answered with success. */
  schemesTaken = new Set()

  static async start(t, scheme = 'cavage') {
    const peer = new FedifyPeer()
    const pairs = await keyPairs()
    const federation = createFederation({
      kv: new MemoryKvStore(),
      allowPrivateAddress: true,
      firstKnock: FIRST_KNOCKS[scheme],
    })
    federation
      .setActorDispatcher('/users/{identifier}', (context, name) => (name === 'bob' ? peer.profile(context) : null))
      .setKeyPairsDispatcher(() => pairs)
    federation
      .setObjectDispatcher(vocab.Note, '/notes/{name}', (_, { name }) => peer.notes.get(name) ?? null)
      .authorize(async (context) => (await context.getSignedKeyOwner()) !== null)
    federation
      .setInboxListeners('/users/{identifier}/inbox', '/inbox')
      .on(vocab.Activity, (_, activity) => void peer.received.push(activity))
    peer.url = await serve(t, (request, response) => peer.#bridge(federation, scheme, request, response))
    peer.context = federation.createContext(new URL(peer.url))
    peer.bob = peer.context.getActorUri('bob')
    peer.handle = `bob@${peer.bob.host}`
    return peer
  }

  async profile(context = this.context, name = 'Bob') {
    const keys = await context.getActorKeyPairs('bob')
    return new vocab.Person({
      id: this.bob,
      name,
      preferredUsername: 'bob',
      inbox: context.getInboxUri('bob'),
      endpoints: new vocab.Endpoints({ sharedInbox: context.getInboxUri() }),
      publicKey: keys[0].cryptographicKey,
      assertionMethods: keys.map(({ multikey }) => multikey),
    })
  }

  /** Fetches and parses a document as bob. */
  async lookUp(iri) {
    const documentLoader = await this.context.getDocumentLoader({ identifier: 'bob' })
    return this.context.lookupObject(iri, { documentLoader })
  }

  /** Serves a Note by bob. */
  note(name, values) {
    const note = new vocab.Note({
      id: this.context.getObjectUri(vocab.Note, { name }),
      attribution: this.bob,
      ...values,
    })
    this.notes.set(name, note)
    return note
  }

  /** Sends an activity by bob, and gives it. Rejects unless the inbox takes it. */
  async send(recipient, type, values, options) {
    const activity = new vocab[type]({
      id: new URL(`activities/${randomUUID()}`, this.url),
      actor: this.bob,
      ...values,
    })
    await this.context.sendActivity({ identifier: 'bob' }, recipient, activity, options)
    return activity
  }

  /** Waits for an activity of this type, and takes it out of `received`. */
  async next(type) {
    const activity = await until(() => this.received.find((one) => one instanceof vocab[type]), `a ${type} at Fedify`)
    this.received.splice(this.received.indexOf(activity), 1)
    return activity
  }

  async #bridge(federation, scheme, request, response) {
    if (this.isDown) return response.destroy()
    const { method, url, headers } = request
    const used = headers.signature && ('signature-input' in headers ? 'rfc9421' : 'cavage')
    if (used && used !== scheme) return response.writeHead(401).end()
    const body = method === 'POST' ? await buffer(request) : undefined
    const answer = await federation.fetch(new Request(new URL(url, this.url), { method, headers, body }), {})
    if (used && answer.ok) this.schemesTaken.add(used)
    response.writeHead(answer.status, Object.fromEntries(answer.headers)).end(Buffer.from(await answer.arrayBuffer()))
  }
}
