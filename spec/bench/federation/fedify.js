// Fedify at its fastest: keys cached in memory, no queue, no integrity proofs, and Hono's bridge to node:http.
import { randomUUID } from 'node:crypto'
import { createFederation, importJwk, MemoryKvStore, vocab } from '../../peers/fedify.js'
import { serveHono } from '../../peers/frameworks.js'
import '../../support/fedify.js'

const jwk = { ...JSON.parse(process.argv[2]), alg: 'RS256' }
const { kty, n, e, alg } = jwk
const keys = { privateKey: await importJwk(jwk, 'private'), publicKey: await importJwk({ kty, n, e, alg }, 'public') }
let [received, followers] = [0, []]

const federation = createFederation({
  kv: new MemoryKvStore(),
  allowPrivateAddress: true,
  firstKnock: 'draft-cavage-http-signatures-12',
})
federation
  .setActorDispatcher('/users/{identifier}', (context, name) => new vocab.Person({ id: context.getActorUri(name) }))
  .setKeyPairsDispatcher(() => [keys])
federation.setInboxListeners('/users/{identifier}/inbox', '/inbox').on(vocab.Create, () => void received++)

/** What the benchmarks ask of it. */
const CONTROLS = {
  '/received': () => received,
  '/followers': async (request) => {
    followers = (await request.json()).map(({ id, inbox }) => ({ id: new URL(id), inboxId: new URL(inbox) }))
  },
  '/post': async (request) => {
    const context = federation.createContext(new URL(request.url))
    const [actor, to] = [context.getActorUri('bob'), vocab.PUBLIC_COLLECTION]
    const id = () => new URL(randomUUID(), request.url)
    const object = new vocab.Note({ id: id(), attribution: actor, to, content: await request.text() })
    await context.sendActivity({ identifier: 'bob' }, followers, new vocab.Create({ id: id(), actor, to, object }))
  },
}

async function answer(request) {
  const control = CONTROLS[request.url.slice(request.url.lastIndexOf('/'))]
  return control ? Response.json((await control(request)) ?? null) : federation.fetch(request, {})
}

serveHono({ fetch: answer, hostname: '127.0.0.1', port: 0 }, ({ port }) => console.log(`http://127.0.0.1:${port}/`))
