import { keyPair } from './remote-peer.js'
import { until } from './until.js'

export const ACTIVITY_JSON = 'application/activity+json'

/** Reads a URL, and gives `{ status, headers, text, json }`. */
export async function answerOf(responding) {
  const response = await responding
  const text = await response.text()
  const json = /json/.test(response.headers.get('content-type')) ? JSON.parse(text) : undefined
  return { status: response.status, headers: response.headers, text, json }
}

/** A local actor's client, which speaks to the server over HTTP with a token. */
export class Client {
  /** Creates the actor. Its inbox is open unless `inboxPolicy` says otherwise, and its key is the shared one. */
  static async create({ services }, name, options = {}) {
    const { actors, tokens } = services.federation
    const privateKeyPem = keyPair().privateKey.export({ type: 'pkcs8', format: 'pem' })
    const actor = await actors.create({ name, privateKeyPem, inboxPolicy: 'open', ...options })
    return new Client(actor, await tokens.add(actor, 'test'))
  }

  constructor(actor, token) {
    Object.assign(this, { actor, token, id: actor.iri })
    for (const part of ['inbox', 'outbox', 'followers', 'following', 'liked', 'featured'])
      this[part] = `${this.id}/${part}`
  }

  request(url, { headers, ...options } = {}) {
    return answerOf(fetch(url, { ...options, headers: { authorization: `Bearer ${this.token}`, ...headers } }))
  }

  /** Posts to the outbox, and gives the answer whatever it is. */
  attempt(document, headers) {
    const body = typeof document === 'string' || Buffer.isBuffer(document) ? document : JSON.stringify(document)
    return this.request(this.outbox, { method: 'POST', body, headers: { 'content-type': ACTIVITY_JSON, ...headers } })
  }

  /** Posts to the outbox, and gives the published activity. */
  async send(document, headers) {
    const { status, json, text } = await this.attempt(document, headers)
    if (status !== 201) throw new Error(`The outbox answered ${status}: ${text}`)
    return json
  }

  /** Posts a Note, public unless it has a `to`, and gives it. */
  async note(properties = {}) {
    return (await this.send({ type: 'Note', content: 'Hello', to: 'as:Public', ...properties })).object
  }

  /** The newest page of a collection. */
  async items(collection) {
    return (await this.request(`${collection}?page=first`)).json.orderedItems
  }

  /** Waits until the inbox holds an activity, and gives it as the inbox shows it. */
  received({ id }) {
    return until(async () => (await this.items(this.inbox)).find((item) => item.id === id), `${id} in ${this.inbox}`)
  }

  /** Follows an actor, and waits for its Accept. */
  async follow({ id }) {
    const follow = await this.send({ type: 'Follow', object: id })
    await until(async () => (await this.items(this.following)).includes(id), `${this.id} to follow ${id}`)
    return follow
  }
}

/** Waits until these servers have nothing left to deliver, answers to each other included. */
export function settled(...servers) {
  return until(async () => {
    for (const { services } of [...servers, ...servers]) {
      if ((await services.federation.deliveries.list()).some(({ state }) => state === 'waiting')) return false
    }
    return true
  }, 'the deliveries to end')
}
