// Databases: sqlite, postgres
import { readFileSync } from 'node:fs'
import { exportJWK, generateKeyPair, SignJWT } from 'jose'
import { ACTIVITY_STREAMS, PUBLIC } from '#services/federation/vocabulary/document'
import { ACTIVITY_JSON, answerOf, Client, settled } from '../../support/actors.js'
import { corpusFiles, needsCorpus } from '../../support/corpus.js'
import { serve } from '../../support/loopback.js'
import { RemotePeer, signedFetch } from '../../support/remote-peer.js'
import { startServer } from '../../support/server.js'
import t from '../../support/tap.js'
import { until } from '../../support/until.js'

const issuerKeys = await generateKeyPair('ES256')
const keySet = JSON.stringify({ keys: [await exportJWK(issuerKeys.publicKey)] })
const issuer = await serve(t, (_request, response) => response.end(keySet))
const server = await startServer(t, {
  auth: { issuer, audience: 'turnout', jwks_uri: issuer, actor_claim: 'nickname' },
})
const peer = await RemotePeer.start(t)
const [ann, cy] = [await Client.create(server, 'ann'), await Client.create(server, 'cy')]
const AS = `${ACTIVITY_STREAMS}#`

async function follower(client, name, extra) {
  const actor = peer.actor(name, extra)
  await signedFetch(client.inbox, actor, {
    id: `${actor.id}/follow`,
    type: 'Follow',
    actor: actor.id,
    object: client.id,
  })
  return actor
}

t.test('a bare object is wrapped in a Create, with our ids and its addressing', async (t) => {
  const tag = { type: 'Hashtag', name: '#a' }
  const posted = {
    id: 'https://else.example/1',
    type: 'Note',
    attributedTo: cy.id,
    to: 'as:Public',
    cc: cy.id,
    tag,
    summary: null,
  }
  const { status, headers, json } = await ann.attempt(posted)
  t.strictSame([status, headers.get('location'), headers.get('content-type')], [201, json.id, ACTIVITY_JSON])
  t.match(json, { id: /\/ann\/outbox\/\d{22}$/, type: 'Create', actor: ann.id, to: [PUBLIC], cc: [cy.id] })
  t.match(json.object, { id: /\/ann\/objects\/\d{22}$/, attributedTo: ann.id, published: json.published, tag: [tag] })
  t.notOk('summary' in json.object)
  t.strictSame((await ann.request(json.id)).json, json)
  const merged = await ann.send({
    type: 'Create',
    actor: cy.id,
    to: cy.id,
    object: { type: 'Note', to: ann.followers },
  })
  t.strictSame([merged.actor, merged.to, merged.object.to], [ann.id, [cy.id, ann.followers], [cy.id, ann.followers]])
  t.ok(merged.id > json.id)
})

t.test('a Note gives the same result in every syntax', async (t) => {
  const syntaxes = [
    ['application/json', { type: 'Note', content: 'é <b>', to: 'Public' }],
    [
      `application/ld+json; profile="${ACTIVITY_STREAMS}"`,
      [{ '@type': [`${AS}Note`], [`${AS}content`]: [{ '@value': 'é <b>' }], [`${AS}to`]: [{ '@id': PUBLIC }] }],
    ],
    ['text/turtle', `@prefix as: <${AS}>. <> a as:Note; as:content "é <b>"; as:to as:Public.`],
    [
      'application/rdf+xml',
      `<r:RDF xmlns:r="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns="${AS}"><Note><content>é &lt;b></content><to r:resource="${PUBLIC}"/></Note></r:RDF>`,
    ],
  ]
  for (const [type, body] of syntaxes) {
    const { id, published, likes, shares, replies, ...note } = (await ann.send(body, { 'content-type': type })).object
    t.strictSame(note, { type: 'Note', content: 'é <b>', to: [PUBLIC], attributedTo: ann.id }, type)
  }
})

t.test('a refusal has its status, names its cause and changes nothing', async (t) => {
  const create = await ann.send({ type: 'Note', to: PUBLIC })
  const [own, others, hidden] = [create.object.id, (await cy.note()).id, (await cy.note({ to: [] })).id]
  const like = await cy.send({ type: 'Like', object: own })
  const gone = (await ann.send({ type: 'Delete', object: (await ann.note()).id })).object.id
  await ann.send({ type: 'Announce', object: others })
  const cases = [
    [400, /JSON/, '{'],
    [413, /document_bytes/, { type: 'Note', content: 'x'.repeat(2 ** 20) }],
    [422, /type is missing/, { content: 'x' }],
    [422, /object is missing/, { type: 'Create' }],
    [422, /object must be the object/, { type: 'Create', object: own }],
    [422, /object.type is missing/, { type: 'Create', object: { id: own } }],
    [422, /cannot make a Person/, { type: 'Person' }],
    [422, /object must hold/, { type: 'Update', object: own }],
    [422, /object.to cannot change/, { type: 'Update', object: { id: own, to: cy.id } }],
    [422, /object.bcc cannot change/, { type: 'Update', object: { id: own, bcc: cy.id } }],
    [422, /activity/, { type: 'Update', object: { id: create.id } }],
    [403, /does not belong/, { type: 'Update', object: { id: others, content: 'x' } }],
    [403, /does not belong/, { type: 'Update', object: { id: cy.id, name: 'x' } }],
    [403, /does not belong/, { type: 'Delete', object: others }],
    [403, /does not belong/, { type: 'Undo', object: like.id }],
    [403, /actor delete/, { type: 'Delete', object: [ann.id] }],
    [404, /nothing at/, { type: 'Delete', object: hidden }],
    [410, /deleted/, { type: 'Update', object: { id: gone, content: 'x' } }],
    [422, /Delete its object/, { type: 'Undo', object: create.id }],
    [404, /no Like of/, { type: 'Undo', object: { type: 'Like', object: others } }],
    [409, /allow_multiple_announcements/, { type: 'Announce', object: others }],
    [403, /target must be/, { type: 'Add', object: own, target: ann.followers }],
    [403, /does not belong/, { type: 'Add', object: others, target: ann.featured }],
    [422, /itself/, { type: 'Follow', object: ann.id }],
    [422, /Cannot find the actor \S+: its server answered 404/, { type: 'Follow', object: `${peer.url}users/nobody` }],
    [404, /no such follower/, { type: 'Accept', object: { type: 'Follow', actor: cy.id } }],
    [422, /2 values/, { type: 'Like', object: [own, others] }],
  ]
  const before = await ann.items(ann.outbox)
  for (const [status, detail, document] of cases)
    t.match(await ann.attempt(document), { status, json: { detail } }, String(detail))
  t.strictSame(await ann.items(ann.outbox), before)
  t.equal((await ann.attempt('x', { 'content-type': 'text/plain' })).status, 415)
})

t.test("the W3C's invalid documents are refused with their cause", needsCorpus, async (t) => {
  for (const file of corpusFiles('activitystreams/fail')) {
    const { status, json } = await ann.attempt(readFileSync(file))
    t.ok([400, 422].includes(status), `${file}: ${json.detail}`)
    t.ok(!/type is missing/.test(json.detail), `${file}: ${json.detail}`)
  }
})

t.test("only the actor's token or JWT may post", async (t) => {
  const jwt = (nickname, audience = 'turnout') =>
    new SignJWT({ nickname })
      .setProtectedHeader({ alg: 'ES256' })
      .setIssuer(issuer)
      .setAudience(audience)
      .setExpirationTime('5m')
      .sign(issuerKeys.privateKey)
  const cases = [
    [401, ''],
    [401, 'Bearer ann/wrong'],
    [401, `Bearer ${await jwt('ann', 'other')}`],
    [401, `Bearer ${await jwt('nobody')}`],
    [403, `Bearer ${cy.token}`],
    [403, `Bearer ${await jwt('cy')}`],
    [201, `bearer ${ann.token}`],
    [201, `Bearer ${await jwt('Ann')}`],
    [201, `Bearer ${await jwt(ann.id)}`],
  ]
  for (const [status, authorization] of cases)
    t.equal((await ann.attempt({ type: 'Note' }, { authorization })).status, status)
  const preflight = await fetch(ann.outbox, {
    method: 'OPTIONS',
    headers: { origin: 'https://app.example', 'access-control-request-method': 'POST' },
  })
  t.strictSame([preflight.status, preflight.headers.get('access-control-allow-origin')], [204, '*'])
})

t.test('a repeated Idempotency-Key gives the first result, also at the same moment', async (t) => {
  const post = (client) => client.send({ type: 'Note' }, { 'idempotency-key': 'k' })
  const results = [...(await Promise.all([ann, ann, ann].map(post))), await post(ann), await post(cy)]
  t.strictSame(
    results.map(({ id }) => id === results[0].id),
    [true, true, true, true, false],
  )
  t.not((await ann.items(ann.outbox))[1].id, results[0].id)
})

t.test('pinning, unpinning and deleting', async (t) => {
  const [first, second, third] = [await ann.note(), await ann.note(), await ann.note()]
  for (const { id } of [first, second, third, first]) await ann.send({ type: 'Add', object: id, target: ann.featured })
  t.strictSame(await ann.items(ann.featured), [third.id, second.id, first.id])
  await ann.send({ type: 'Remove', object: second.id, target: ann.featured })
  await ann.send({ type: 'Delete', object: third.id })
  t.match((await ann.request(`${ann.featured}?page=first`)).json, { totalItems: 1, orderedItems: [first.id] })
  await ann.send({ type: 'Add', object: (await ann.note({ to: ann.followers })).id, target: ann.featured })
  t.strictSame(
    (await answerOf(fetch(ann.featured))).json.orderedItems,
    [first.id],
    'the collection itself names the public pins',
  )
  t.match(await answerOf(fetch(third.id)), {
    status: 410,
    json: { id: third.id, type: 'Tombstone', formerType: 'Note' },
  })
})

t.test('pages hold 20 items, and the newest one leads to later arrivals', async (t) => {
  const bot = await Client.create(server, 'bot')
  const page = async (url) => (await bot.request(url)).json
  const numbers = ({ orderedItems }) => orderedItems.map(({ object }) => Number(object.content))
  const down = (from, length) => Array.from({ length }, (_, index) => from - index)
  const empty = await page((await page(bot.outbox)).first)
  for (let number = 1; number <= 40; number++)
    await bot.note({ content: String(number), to: [PUBLIC, bot.followers, []][number % 3] })
  const newest = await page(empty.id)
  const oldest = await page(newest.next)
  t.strictSame(
    [newest.totalItems, numbers(newest), numbers(oldest), oldest.next],
    [40, down(40, 20), down(20, 20), undefined],
  )
  const polled = await page(empty.prev)
  t.strictSame(
    [numbers(polled), polled.next, numbers(await page(polled.prev))],
    [down(20, 20), undefined, down(40, 20)],
  )
  t.match(await page(newest.prev), { orderedItems: { length: 0 }, prev: undefined })
  await bot.note({ content: '41' })
  const later = await page(newest.prev)
  t.strictSame([numbers(later), numbers(await page(later.next))], [[41], down(40, 20)])
  t.match(await bot.request(`${bot.outbox}?before=x`), { status: 400, text: /before/ })
})

t.test('followers share a delivery, and blind recipients get their own', async (t) => {
  const star = await Client.create(server, 'star')
  const endpoints = { sharedInbox: `${peer.url}inbox` }
  for (const name of ['a', 'b']) await follower(star, name, { endpoints })
  const targets = async (addressing) => {
    const { id } = await star.send({ type: 'Note', ...addressing })
    await settled(server)
    const deliveries = peer.delivered.filter(({ activity }) => activity.id === id)
    t.notMatch(deliveries.map(({ body }) => String(body)).join(), /"bto"|"bcc"/)
    return deliveries.map(({ target }) => target).sort()
  }
  t.strictSame(await targets({ to: PUBLIC, bto: peer.actor('c', { endpoints }).id }), ['/inbox', '/users/c/inbox'])
  t.strictSame(await targets({ bcc: star.followers }), ['/users/a/inbox', '/users/b/inbox'])
  t.strictSame(await targets({}), [])
  await star.follow(cy)
  t.ok(await cy.received(await star.send({ type: 'Note', to: star.following })))
})

t.test(
  'a Block withdraws what is queued for the blocked, and what their neighbours get follows the Reject',
  async (t) => {
    const { deliveries } = server.services.federation
    const endpoints = { sharedInbox: `${peer.url}inbox` }
    const cases = [
      ['alone', {}, false, 503, ['Reject', 'Delete']],
      ['refused', {}, false, 422, ['Reject', 'Delete']],
      ['domain', { endpoints }, true, 503, ['Reject', 'Reject', 'Delete']],
      ['neighbours', { endpoints }, true, 503, ['Reject', 'for followers', 'Delete', 'for the neighbour']],
    ]
    for (const [name, extra, hasNeighbour, status, expected] of cases) {
      const wary = await Client.create(server, name)
      const pest = await follower(wary, `pest-${name}`, extra)
      const neighbour = hasNeighbour ? await follower(wary, `neighbour-${name}`, extra) : pest
      const regretted = await wary.note()
      await settled(server)
      const before = peer.delivered.length
      peer.answer = ({ activity }) => (activity.type === 'Reject' ? 202 : [status, { 'retry-after': '600' }])
      await wary.note({ to: wary.followers, content: 'for followers' })
      await wary.send({ type: 'Delete', object: regretted.id })
      await wary.note({ to: pest.id, content: 'for the pest' })
      await wary.note({ to: neighbour.id, content: 'for the neighbour' })
      await (status === 503 ? until(async () => (await deliveries.list())[0].attempts > 0) : settled(server))
      await wary.send({ type: 'Block', object: name === 'domain' ? peer.url : pest.id })
      peer.answer = () => 202
      await until(async () => (await deliveries.retry()) ?? (await deliveries.list()).length === 0)
      t.strictSame(
        peer.delivered.slice(before).map(({ activity }) => activity.object.content ?? activity.type),
        expected,
        name,
      )
    }
  },
)

t.test(
  'a profile is replaced by PUT, keeps extra triples and what the server owns, and goes to followers',
  async (t) => {
    const di = await Client.create(server, 'Di', { profile: { summary: 'old' } })
    await follower(di, 'fan')
    const put = (body, headers) =>
      di.request(di.id, { method: 'PUT', body, headers: { 'content-type': 'text/turtle', ...headers } })
    const before = await answerOf(fetch(`${server.url}actors/di`))
    t.match(before.json, {
      id: di.id,
      url: di.id,
      discoverable: true,
      manuallyApprovesFollowers: false,
      published: /Z$/,
    })
    const turtle = `@prefix as: <${AS}>. <> a as:Service; as:name "Di"; as:preferredUsername "root"; <http://xmlns.com/foaf/0.1/nick> "d".`
    const after = await put(turtle, { 'if-match': before.headers.get('etag') })
    const { summary, ...kept } = before.json
    const changes = { type: 'Service', name: 'Di', 'http://xmlns.com/foaf/0.1/nick': 'd', updated: after.json.updated }
    t.strictSame(after.json, { ...kept, ...changes })
    t.equal((await put(turtle, { 'if-match': before.headers.get('etag') })).status, 412)
    t.strictSame(
      (await put((await di.request(di.id, { headers: { accept: 'text/turtle' } })).text)).json,
      after.json,
      'a round trip',
    )
    t.match(await put(`<> a <${AS}Note>.`), { status: 422, text: /type must be/ })
    t.equal((await cy.request(di.id, { method: 'PUT', body: '{}' })).status, 403)
    await settled(server)
    const updates = peer.delivered.filter(({ activity }) => activity.type === 'Update' && activity.actor === di.id)
    t.strictSame(
      updates.map(({ activity }) => activity.object.name),
      ['Di'],
    )
  },
)

t.test("publishing inside a caller's transaction is undone with it", async (t) => {
  const { federation, store } = server.services
  const events = async () => {
    const names = []
    for await (const { document } of federation.collections.publicPosts(cy.id, 'Event')) names.push(document.name)
    return names
  }
  const draft = await federation.outbox.prepare(cy.actor, { type: 'Event', name: 'Fair', to: PUBLIC })
  const failing = store.write(async (transaction) => {
    await federation.outbox.apply(transaction, draft)
    throw new Error('changed my mind')
  })
  await t.rejects(failing, /changed my mind/)
  await cy.send({ type: 'Event', name: 'Private' })
  t.strictSame(await events(), [])
  await store.write((transaction) => federation.outbox.apply(transaction, draft))
  t.strictSame(await events(), ['Fair'])
})

t.test('a Create and an Update always have `cc`, which Lemmy needs', async (t) => {
  const create = await ann.send({ type: 'Note', to: 'as:Public' })
  const update = await ann.send({ type: 'Update', object: { id: create.object.id, content: 'Edited' } })
  t.strictSame([create.cc, update.cc], [[], []])
})
