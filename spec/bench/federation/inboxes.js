import assert from 'node:assert/strict'
import { cavage } from '#services/federation/signatures/cavage'
import { serve } from '../../support/loopback.js'
import { keyPair } from '../../support/remote-peer.js'

const HOSTS = 20

/** Other servers' actors, each with an inbox of its own that takes everything. */
export class Inboxes {
  #arrivals = []
  #whenFull

  static async start(stage, count) {
    const inboxes = new Inboxes()
    const listener = (request, response) => inboxes.#take(request, response)
    const hosts = await Promise.all(Array.from({ length: HOSTS }, () => serve(stage, listener)))
    inboxes.actors = Array.from({ length: count }, (_, number) => {
      const id = `${hosts[number % HOSTS]}users/${number}`
      return { id, inbox: `${id}/inbox` }
    })
    return inboxes
  }

  /** Resolves when as many deliveries have come as there are inboxes. */
  filled() {
    return new Promise((resolve, reject) => {
      this.#whenFull = resolve
      setTimeout(() => reject(new Error('Not all deliveries have come')), 60_000).unref()
    })
  }

  /** Since the last check, each inbox must have got one well signed post with this content. */
  check(content) {
    const reached = this.#arrivals.splice(0).map(({ request: { method, url: target, headers }, body }) => {
      const url = new URL(`http://${headers.host}${target}`)
      const signature = cavage.read({ method, target, body, header: (name) => headers[name] }, url, Date.now())
      assert.ok(signature.isBy(keyPair().publicKey))
      assert.equal(JSON.parse(body).object.content, content)
      return url.href
    })
    assert.deepEqual(reached.sort(), this.actors.map(({ inbox }) => inbox).sort())
  }

  #take(request, response) {
    const chunks = []
    request.on('data', (chunk) => chunks.push(chunk))
    request.on('end', () => {
      response.writeHead(202, { 'content-length': 0 }).end()
      if (this.#arrivals.push({ request, body: Buffer.concat(chunks) }) === this.actors.length) this.#whenFull()
    })
  }
}
