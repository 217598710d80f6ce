// Databases: sqlite, postgres
import { exportJWK, generateKeyPair } from 'jose'
import t from 'tap'
import { RateLimiter } from '#services/concurrency/rate-limiter'
import { issuerKeys } from '#services/federation/actors/issuer-keys'
import { Client } from '../../support/actors.js'
import { TestClock } from '../../support/clock.js'
import { RemotePeer, signedFetch } from '../../support/remote-peer.js'
import { startServer } from '../../support/server.js'

const WEEK = 7 * 86_400_000
const clock = new TestClock()
const server = await startServer(t, {}, { clock })
const peer = await RemotePeer.start(t)
const ann = await Client.create(server, 'ann')

async function whileAhead(work) {
  clock.advance(WEEK + 1)
  await work()
  clock.advance(-WEEK - 1)
}

t.test('an actor that was fetched in the future is fetched again', async (t) => {
  const { peers } = server.services.federation
  await whileAhead(() => peers.actor(peer.actor('cy', { name: 'Old' }).id))
  t.strictSame((await peers.actor(peer.actor('cy', { name: 'New' }).id)).document.name, 'New')
})

t.test('a rate limit that was reached in the future no longer holds', async (t) => {
  const limiter = new RateLimiter(1, clock)
  await whileAhead(() => limiter.count('host'))
  t.strictSame(limiter.wait('host'), 0)
})

t.test('a post while the clock is ahead leaves the newest idempotency keys', async (t) => {
  const post = async (key) => (await ann.send({ type: 'Note' }, { 'idempotency-key': key })).id
  let last
  for (const key of ['a', 'b', 'c']) {
    clock.advance(1)
    last = await post(key)
  }
  await whileAhead(() => post('d'))
  t.strictSame(await post('c'), last)
})

t.test('an edit that a peer dated in the future does not keep out the next', async (t) => {
  const bob = peer.actor('bob')
  for (const [content, time] of [
    ['Old', clock.now() + WEEK],
    ['New', clock.now()],
  ]) {
    const object = {
      id: `${bob.id}/note`,
      type: 'Note',
      attributedTo: bob.id,
      to: ann.id,
      content,
      updated: new Date(time).toISOString(),
    }
    await signedFetch(ann.inbox, bob, { id: `${bob.id}/${content}`, type: 'Update', actor: bob.id, object })
  }
  t.strictSame((await ann.items(ann.inbox))[0].object.content, 'New')
})

t.test("an issuer's keys that were fetched in the future are fetched again", async (t) => {
  const key = await exportJWK((await generateKeyPair('ES256')).publicKey)
  let kid = 'old'
  const http = { request: async () => ({ status: 200, body: JSON.stringify({ keys: [{ ...key, kid }] }) }) }
  const keys = issuerKeys(http, `${peer.url}keys`, {})
  const { now } = Date
  Date.now = () => now() + WEEK
  await keys({ alg: 'ES256', kid }).finally(() => (Date.now = now))
  kid = 'new'
  t.strictSame((await keys({ alg: 'ES256', kid })).type, 'public')
})
