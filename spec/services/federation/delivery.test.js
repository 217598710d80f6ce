// Databases: sqlite, postgres
import { delayAfter, retryAfter } from '#services/federation/delivery/retries'
import { cavage } from '#services/federation/signatures/cavage'
import { TestClock } from '../../support/clock.js'
import { keyPair, RemotePeer } from '../../support/remote-peer.js'
import t from '../../support/tap.js'
import { ROOT, testTransport } from '../../support/transport.js'
import { until } from '../../support/until.js'

const DAY = 86_400_000
const sender = `${ROOT}actors/ann`
const names = (requests) => requests.map(({ activity }) => activity.name)
const never = () => new Promise(() => {})

async function setUp(t, settings, clock, seconds) {
  const transport = await testTransport(t, settings, clock, seconds)
  const { store, peers, deliveries } = transport
  return {
    ...transport,
    peer: await RemotePeer.start(t),
    know: (...actors) =>
      store.write(async (transaction) => {
        for (const { document } of actors) await peers.remember(transaction, document)
        return actors.map(({ id }) => id)
      }),
    send: (name, to, { blind, ...more } = {}) => {
      const activity = { id: ROOT + name, type: 'Create', name, object: `${ROOT}objects/${name}`, ...more }
      return store.write((transaction) => deliveries.enqueue(transaction, { sender, activity, to, blind }))
    },
    drained: () => until(async () => (await deliveries.list()).length === 0),
    /** Waits until the first in the queue has failed so many times. */
    attempted: (times) =>
      until(async () => (await deliveries.list()).slice(0, 1).find(({ attempts }) => attempts === times)),
  }
}

for (const areKnown of [true, false]) {
  t.test(`${areKnown ? 'known' : 'unknown'} recipients get one signed delivery for each shared inbox`, async (t) => {
    const { peer, know, send, worker, drained, clock, store } = await setUp(t)
    const actors = ['a', 'b', 'c'].map((name) => peer.actor(name, { endpoints: { sharedInbox: `${peer.url}inbox` } }))
    actors.push(peer.actor('d'))
    if (areKnown) await know(...actors)
    const [a, b, c, d] = actors.map(({ id }) => id)
    const followers = peer.publish({ id: `${a}/followers`, type: 'OrderedCollection' }).id
    await send('1', [a, b, d, a, followers], { blind: [c] })
    t.strictSame(peer.requests, [], 'posting asks no peer')
    worker.start()
    await drained()
    t.strictSame(peer.delivered.map(({ target }) => target).sort(), ['/inbox', '/users/c/inbox', '/users/d/inbox'])
    const [request] = peer.delivered
    t.equal(request.header('content-type'), 'application/activity+json')
    t.ok(request.activity['@context'].includes('https://w3id.org/security/v1'))
    const signature = cavage.read(request, new URL(peer.url), clock.now())
    t.strictSame([signature.keyId, signature.isBy(keyPair().publicKey)], [`${sender}#main-key`, true])
    clock.advance(8 * DAY)
    await until(
      async () => worker.wake() ?? (await store.sql.selectFrom('delivery_messages').selectAll().execute()).length === 0,
    )
  })
}

t.test('what an inbox never answers steps aside after three tries', async (t) => {
  const { peer, know, send, worker, clock } = await setUp(t, {}, undefined, 0.2)
  const to = await know(peer.actor('a'))
  peer.answer = ({ activity }) => (activity.name === 'note' ? never() : 202)
  for (const name of ['note', 'event']) await send(name, to)
  worker.start()
  await until(() => clock.advance(500) ?? names(peer.delivered).includes('event'))
  t.strictSame(names(peer.requests).slice(0, 3), ['note', 'note', 'note'])
})

t.test('an actor is fetched again when its inbox has failed for good', async (t) => {
  const { peer, know, send, worker, deliveries, clock, store } = await setUp(t)
  const failures = (count) =>
    until(async () => (await deliveries.list()).filter(({ state }) => state === 'failed').length === count)
  const cases = { gone: [410, 'new'], missing: [404, 'new'], down: [503, 'new'], choosy: [422, 'old'] }
  peer.answer = ({ target, activity }) => (activity.name === 'first' ? cases[target.split('/')[2]][0] : 202)
  const actorsAt = (place) =>
    Object.keys(cases).map((name) => {
      const inbox = `${peer.url}${place}/${name}`
      return peer.actor(name, name === 'gone' ? { endpoints: { sharedInbox: inbox } } : { inbox })
    })
  const to = await know(...actorsAt('old'))
  await send('first', to)
  await store.write(({ sql }) => sql.updateTable('deliveries').set({ attempts: 35 }).execute())
  clock.advance(2 * DAY)
  await know(...actorsAt('old'))
  actorsAt('new')
  worker.start()
  await failures(4)
  await send('second', to)
  await until(() => peer.delivered.length === 4)
  const expected = Object.entries(cases).map(([name, [, place]]) => `/${place}/${name}`)
  t.strictSame(peer.delivered.map(({ target }) => target).sort(), expected.sort())
})

t.test('the log holds no secret of an address', async (t) => {
  const { peer, know, send, worker } = await setUp(t)
  const logged = []
  worker.logger = { warn: (facts) => logged.push(facts) }
  peer.answer = () => 410
  await send('1', await know(peer.actor('a', { inbox: `http://me:secret@${peer.host}/inbox?token=secret` })))
  worker.start()
  t.strictSame(await until(() => logged[0]), { to: `${peer.url}inbox`, attempts: 1, error: 'The inbox answered 410' })
})

t.test('a delivery is rolled back with its change', async (t) => {
  const { store, deliveries } = await setUp(t)
  await t.rejects(
    store.write(async (transaction) => {
      await deliveries.enqueue(transaction, { sender, activity: {}, to: ['https://other.example/bob'] })
      throw new Error('no')
    }),
  )
  t.strictSame(await deliveries.list(), [])
})

t.test('a refusal is final, and anything else is tried again', async (t) => {
  const { peer, know, send, worker, deliveries, drained } = await setUp(t)
  const states = {
    400: 'failed',
    401: 'waiting',
    403: 'failed',
    404: 'failed',
    408: 'waiting',
    410: 'failed',
    429: 'waiting',
    500: 'waiting',
    501: 'failed',
    503: 'waiting',
  }
  peer.answer = ({ target }) => Number(target.split('/')[2])
  await send('1', await know(...Object.keys(states).map((status) => peer.actor(status))))
  worker.start()
  await until(async () => (await deliveries.list()).every(({ attempts }) => attempts === 1))
  t.strictSame(
    Object.fromEntries((await deliveries.list()).map(({ error, state }) => [error.slice(-3), state])),
    states,
  )
  peer.answer = () => 202
  await deliveries.retry()
  await drained()
  t.equal(peer.delivered.length, 10, 'a retry by hand sends them all')
})

t.test('order holds while an inbox is down, and each attempt is signed afresh', async (t) => {
  const { peer, send, worker, clock, attempted, drained } = await setUp(t)
  const to = [peer.actor('bob').id]
  peer.answer = () => 503
  await send('1', to)
  await send('2', to)
  worker.start()
  for (let times = 1; times <= 5; times++) {
    const { nextAttempt } = await attempted(times)
    if (times === 5) {
      await send('3', to)
      peer.answer = () => 202
    }
    clock.advance(Date.parse(nextAttempt) - clock.now())
    worker.wake()
  }
  await drained()
  const posts = peer.requests.filter(({ activity }) => activity)
  t.strictSame(names(posts), ['1', '1', '1', '1', '1', '1', '2', '3'])
  t.equal(new Set(posts.map(({ headers }) => headers.date)).size, 6)
})

t.test('an activity that fails three times holds back only those about its object', async (t) => {
  const { peer, know, send, worker, deliveries, attempted, drained } = await setUp(t)
  const to = await know(peer.actor('bob'))
  peer.answer = ({ activity }) => (activity.name === 'bad' ? 500 : 202)
  const object = `${ROOT}objects/bad`
  await send('bad', to)
  await send('like', to, { type: 'Like', object })
  await send('undo', to, { type: 'Undo', object: `${ROOT}like` })
  await send('other', to)
  worker.start()
  for (const times of [1, 2]) {
    await attempted(times)
    await deliveries.retry()
  }
  await until(() => peer.delivered.length > 0)
  peer.answer = () => 202
  await deliveries.retry()
  await drained()
  t.strictSame(names(peer.requests), ['bad', 'bad', 'bad', 'other', 'bad', 'like', 'undo'])
})

t.test('delays grow from under five seconds, and Retry-After is honoured', async (t) => {
  t.ok(delayAfter(1) < 4000)
  t.ok(delayAfter(5) > delayAfter(4))
  t.ok(delayAfter(2000) < DAY / 8)
  t.strictSame(
    ['7', new Date(9000).toUTCString(), 'soon', '-1'].map((field) => retryAfter(field, 2e12)),
    [2e12 + 7000, undefined, undefined, undefined],
  )
  t.equal(retryAfter(new Date(9000).toUTCString(), 0), 9000)
  const { peer, know, send, worker, clock, attempted } = await setUp(t)
  peer.answer = () => [429, { 'retry-after': '600' }]
  await send('1', await know(peer.actor('bob')))
  worker.start()
  t.equal(Date.parse((await attempted(1)).nextAttempt), clock.now() + 600_000, 'Retry-After is honoured')
})

t.test('a host that never answers holds up no other', async (t) => {
  const { peer, know, send, worker } = await setUp(t)
  const slow = await RemotePeer.start(t)
  slow.answer = never
  await send('1', await know(...Array.from({ length: 600 }, (_, n) => slow.actor(`a${n}`, { publicKey: [] }))))
  await send('2', await know(peer.actor('bob')))
  worker.start()
  await until(() => peer.delivered.length === 1 && slow.requests.length >= 16)
  t.equal(slow.requests.length, 16)
})

t.test('workers that share a store', async (t) => {
  const first = await setUp(t)
  const { peer, know, send, clock, config, drained } = first
  const another = async (itsClock = clock) => (await testTransport(t, config, itsClock)).worker
  const to = await know(...Array.from({ length: 20 }, (_, n) => peer.actor(`a${n}`)))
  const second = await another()
  for (const name of ['1', '2', '3']) await send(name, to)
  first.worker.start()
  second.start()
  await drained()
  for (const id of to) {
    t.strictSame(
      names(peer.delivered.filter(({ target }) => `${id}/inbox`.endsWith(target))),
      ['1', '2', '3'],
      'each sends once',
    )
  }

  await first.worker.stop()
  peer.answer = never
  await send('4', [to[0]])
  await until(() => clock.advance(250) ?? peer.requests.length === 61, 'polling finds what another process queued')
  await second.stop()
  ;(await another()).start()
  await until(() => peer.requests.length === 62, 'a lease that was handed back is free at once')

  // The third worker's clock stands still, so it renews nothing, as if it were killed.
  peer.answer = () => 202
  ;(await another(new TestClock(clock.now() + 4000))).start()
  await drained()
  t.equal(peer.requests.length, 63, 'a lease that is not renewed is taken over')
})

t.test('a lease is renewed while its attempt lasts', async (t) => {
  const { peer, know, send, worker, clock, store } = await setUp(t)
  peer.answer = never
  await send('1', await know(peer.actor('bob')))
  worker.start()
  await until(() => peer.requests.length === 1)
  clock.advance(10_000)
  worker.wake()
  await until(
    async () => (await store.sql.selectFrom('deliveries').selectAll().executeTakeFirst()).due_at > clock.now(),
  )
  t.equal(peer.requests.length, 1)
})

t.test('a restart tries at once what waited, unless the peer asked for a pause', async (t) => {
  const { peer, know, send, worker, clock, config, deliveries } = await setUp(t)
  peer.answer = ({ target }) => (target.includes('busy') ? [503, { 'retry-after': '600' }] : 503)
  await send('1', await know(peer.actor('down'), peer.actor('busy')))
  worker.start()
  await until(async () => (await deliveries.list()).every(({ attempts }) => attempts === 1))
  await worker.stop()
  peer.answer = () => 202
  ;(await testTransport(t, config, clock)).worker.start()
  await until(() => peer.delivered.length > 0)
  await until(async () => (await deliveries.list()).length < 2)
  t.match(await deliveries.list(), [
    { to: /busy/, attempts: 1, nextAttempt: new Date(clock.now() + 600_000).toISOString() },
  ])
})

t.test('a dead inbox is tried for two days, and what waited behind is given up with the cause', async (t) => {
  const { peer, know, send, worker, clock, attempted, deliveries } = await setUp(t)
  const to = await know(peer.actor('bob'))
  peer.answer = () => 503
  await send('1', to)
  await send('2', to)
  const start = clock.now()
  worker.start()
  for (let times = 1; times < 60; times++) {
    const { nextAttempt } = await attempted(times)
    if (!nextAttempt) break
    clock.advance(Date.parse(nextAttempt) - clock.now())
    worker.wake()
  }
  t.strictSame(Math.floor((clock.now() - start) / DAY), 2)
  t.strictSame(
    (await deliveries.list()).map(({ state, error }) => [state, error]),
    [
      ['failed', 'The inbox answered 503'],
      ['failed', 'An earlier delivery was given up: The inbox answered 503'],
    ],
  )
})

t.test('a month of downtime uses up no tries', async (t) => {
  const { peer, know, send, worker, clock, attempted } = await setUp(t)
  peer.answer = () => 503
  await send('1', await know(peer.actor('bob')))
  clock.advance(30 * DAY)
  worker.start()
  t.strictSame((await attempted(1)).state, 'waiting')
})

for (const [what, answer, back] of [
  ['a retry, by an hour', 503, DAY / 24],
  ['a Retry-After, by a week', [429, { 'retry-after': '5' }], 7 * DAY],
]) {
  t.test(`setting the clock back does not put off ${what}`, async (t) => {
    const { peer, know, send, worker, clock, attempted, drained } = await setUp(t)
    peer.answer = () => answer
    await send('1', await know(peer.actor('bob')))
    worker.start()
    await attempted(1)
    peer.answer = () => 202
    clock.advance(-back)
    worker.wake()
    await drained()
    t.strictSame(names(peer.delivered), ['1'])
  })
}

t.test('a lease that a killed server dated in the future is taken over', async (t) => {
  const { peer, know, send, worker, clock, store, drained } = await setUp(t)
  await send('1', await know(peer.actor('bob')))
  const lease = { state: 'ready', leased_by: 'killed', due_at: clock.now() + DAY / 24 }
  await store.write(({ sql }) => sql.updateTable('deliveries').set(lease).execute())
  worker.start()
  await drained()
  t.strictSame(names(peer.delivered), ['1'])
})

t.test('a failure is listed for a week from when it failed, and no jump of the clock removes it', async (t) => {
  const { peer, know, send, worker, clock, attempted, deliveries } = await setUp(t)
  const [gone, up] = await know(peer.actor('gone'), peer.actor('up'))
  peer.answer = ({ target }) => (target.includes('gone') ? 410 : 202)
  /** Moves the clock in steps. A delivery shows that the worker has seen each. */
  const listedAfter = async (...steps) => {
    for (const step of steps) {
      clock.advance(step)
      await send('probe', [up])
      await until(async () => (await deliveries.list()).every(({ state }) => state === 'failed'))
    }
    return (await deliveries.list()).length
  }
  const anHour = Array(7).fill(9 * 60_000)
  await send('1', [gone])
  clock.advance(30 * DAY)
  worker.start()
  await attempted(1)
  t.strictSame(await listedAfter(6 * DAY, ...anHour), 1)
  t.strictSame(await listedAfter(7 * DAY, -7 * DAY), 1)
  t.strictSame(await listedAfter(DAY, ...anHour), 0)
})

for (const refusal of [401, 403]) {
  t.test(`a host that answers 200 before it verifies loses nothing by one ${refusal}`, async (t) => {
    const { peer, know, send, worker, drained } = await setUp(t)
    const to = await know(peer.actor('bob'))
    peer.answer = () => (peer.requests.length === 1 ? refusal : 200)
    await send('1', to)
    await send('2', to)
    worker.start()
    await drained()
    t.strictSame(names(peer.delivered.filter(({ headers }) => !headers['signature-input'])), ['1', '2'])
  })
}

t.test('a host that refuses cavage twice with 401 gets RFC 9421 first, for ten minutes', async (t) => {
  const { peer, know, send, worker, drained, clock } = await setUp(t)
  const to = await know(peer.actor('bob'))
  worker.start()
  const knocks = async (refusal) => {
    peer.answer = ({ headers }) => (headers['signature-input'] ? 202 : refusal)
    await send('1', to)
    await drained()
    return peer.requests.splice(0).map(({ headers }) => (headers['signature-input'] ? 'rfc9421' : 'cavage'))
  }
  const all = ['cavage', 'cavage', 'rfc9421']
  t.strictSame([await knocks(403), await knocks(401), await knocks(401)], [all, all, ['rfc9421']])
  clock.advance(600_000)
  t.strictSame(await knocks(401), all)
})
