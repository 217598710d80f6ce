// Databases: sqlite, postgres
import sharp from 'sharp'
import { cavage } from '#services/federation/signatures/cavage'
import { answerOf, Client, settled } from '../support/actors.js'
import { TestClock } from '../support/clock.js'
import { keyPair, RemotePeer, signedFetch } from '../support/remote-peer.js'
import { deliver, PUBLIC, taken } from '../support/scripted-peers.js'
import { startServer } from '../support/server.js'
import t from '../support/tap.js'
import { until } from '../support/until.js'

const clock = new TestClock()
const server = await startServer(t, {}, { clock })
const { federation, authoring, media } = server.services
let actors = 0

async function setUp(t, options) {
  const ann = await Client.create(server, `ann${++actors}`, { inboxPolicy: 'followers', ...options })
  const peer = await RemotePeer.start(t)
  const bo = peer.actor('bo')
  // The clock stands still, so a delivery to a peer that has closed would wait for ever.
  t.teardown(() => settled(server))
  const write = async (text, more) =>
    read((await authoring.posts.publish(ann.actor, { text, files: [], ...more })).iri, ann)
  const follow = (from = bo) => deliver(from, ann, { type: 'Follow', object: ann.id })
  const last = async () => (await settled(server)) && peer.delivered.at(-1)?.activity
  return { ann, peer, bo, write, follow, last }
}

const read = async (url, client) => (await (client ? client.request(url) : answerOf(fetch(url)))).json
const answering = (status, headers, body) => (_request, response) => response.writeHead(status, headers).end(body)
const replyBy = ({ id }, parent, name = 'reply') => ({
  id: `${id}/${name}`,
  type: 'Note',
  attributedTo: id,
  inReplyTo: parent.id,
  content: 'First',
  to: [PUBLIC, parent.attributedTo],
})

t.test('whoever a post names may reply to it without following', async (t) => {
  const { ann, peer, bo, write } = await setUp(t)
  const [naming, other] = [await write(`Hello @bo@${peer.host}`), await write('Hello all')]
  for (const [from, parent, status] of [
    [peer.actor('cy'), naming, 403],
    [bo, other, 403],
    [bo, naming, 202],
  ])
    t.equal(await deliver(from, ann, { type: 'Create', object: replyBy(from, parent) }), status)
  t.strictSame(await ann.items(naming.replies), [`${bo.id}/reply`])
})

t.test('a public post can be quoted, and its approval fetched and withdrawn', async (t) => {
  const { ann, peer, bo, follow, last } = await setUp(t)
  const post = await ann.note()
  const instrument = { id: `${bo.id}/quote`, type: 'Note', attributedTo: bo.id }
  const ask = (object, more) => deliver(bo, ann, { type: 'QuoteRequest', object, instrument, ...more })
  t.strictSame((await read(post.id)).interactionPolicy, { canQuote: { automaticApproval: [PUBLIC] } })
  t.equal(await ask(post.id), 202)
  const accept = await last()
  t.has(accept, {
    type: 'Accept',
    object: { type: 'QuoteRequest', actor: bo.id, object: post.id, instrument: instrument.id },
  })
  t.has(await read(accept.result), {
    id: accept.result,
    type: 'QuoteAuthorization',
    attributedTo: ann.id,
    interactingObject: instrument.id,
    interactionTarget: post.id,
  })
  t.equal((await fetch(accept.result, { headers: { accept: 'text/html' } })).status, 200)
  await ann.send({ type: 'Delete', object: accept.result })
  t.has(await last(), { type: 'Delete', object: { id: accept.result } })
  await ask(post.id)
  t.equal((await last()).type, 'Reject', 'a withdrawn approval is not given again')

  t.equal(await ask(post.id, { instrument: 'https://elsewhere.example/1' }), 403)
  t.equal(await ask(post.id, { instrument: { ...instrument, attributedTo: peer.actor('cy').id } }), 403)
  await follow()
  await ann.note()
  t.ok((await last()).object.interactionPolicy, 'a delivered post has the policy')
  for (const properties of [
    { to: ann.followers },
    { interactionPolicy: { canQuote: { automaticApproval: [ann.id] } } },
  ]) {
    await ask((await ann.note(properties)).id)
    t.equal((await last()).type, 'Reject', Object.keys(properties)[0])
  }
})

t.test('peers get a picture that Mastodon takes, and a video that Lemmy takes', async (t) => {
  const { ann, follow, last } = await setUp(t)
  const upload = (bytes) => media.library.add(ann.actor, { read: () => [bytes] })
  const jpeg = (width, height) =>
    sharp({ create: { width, height, channels: 3, background: 'red' } })
      .jpeg()
      .toBuffer()
  const [large, small] = [await upload(await jpeg(8000, 4200)), await upload(await jpeg(800, 600))]
  const heavy = await upload(Buffer.concat([await jpeg(800, 600), Buffer.alloc(16 * 2 ** 20)]))
  const video = { type: 'Video', mediaType: 'video/mp4', url: `${server.url}media/film` }
  await follow()
  const post = await ann.note({ attachment: [large, heavy, small, video], inReplyTo: (await ann.note()).id })
  const files = ({ attachment }) => attachment.map(({ type, mediaType, url }) => [type, mediaType, url])
  const expected = [
    ['Image', 'image/webp', large.icon.url],
    ['Image', 'image/webp', heavy.icon.url],
    ['Image', 'image/jpeg', small.url],
    ['Document', 'video/mp4', video.url],
  ]
  t.strictSame([files((await last()).object), files(await read(post.id))], [expected, expected])
  t.strictSame((await read(post.id, ann)).attachment[0], large, 'its author still gets the original')
  t.equal((await sharp(await (await fetch(large.icon.url)).arrayBuffer()).metadata()).width, 1920)

  const icon = await upload(Buffer.from('<svg xmlns="http://www.w3.org/2000/svg" width="400" height="400"/>'))
  await federation.profiles.edit(ann.actor, { icon })
  for (const profile of [(await last()).object, await read(ann.id)])
    t.has(profile.icon, { mediaType: 'image/webp', url: icon.icon.url })
})

t.test(
  "a reply in a community keeps its parent's audience, and reaches the community unless it is private",
  async (t) => {
    const { ann, bo, peer, write } = await setUp(t)
    const home = await RemotePeer.start(t)
    const community = home.actor('chess', { type: 'Group' })
    const page = {
      id: `${peer.url}post/1`,
      type: 'Page',
      attributedTo: bo.id,
      to: [community.id, PUBLIC],
      audience: community.id,
    }
    const replyTo = peer.publish(page).id
    t.equal((await write('Psst', { replyTo, visibility: 'direct' })).audience, undefined)
    await write('Nice', { replyTo })
    await ann.note({ content: undefined, source: { content: 'Nice', mediaType: 'text/plain' }, inReplyTo: replyTo })
    await settled(server)
    t.strictSame(
      home.delivered.map(({ activity }) => [
        activity.audience,
        activity.object.audience,
        activity.cc.includes(community.id),
      ]),
      Array(2).fill([community.id, community.id, true]),
    )
  },
)

t.test('an Update leaves the old text in no other form', async (t) => {
  const { ann } = await setUp(t)
  const old = { content: 'Old', contentMap: { en: 'Old' }, source: { content: 'Old', mediaType: 'text/markdown' } }
  for (const [patch, contentMap] of [
    [{ content: 'New' }],
    [{ ...old, content: 'New' }],
    [{ contentMap: { en: 'New' } }, { en: 'New' }],
    [{ content: 'New', contentMap: { de: 'Neu' } }, { de: 'Neu' }],
  ]) {
    const { object } = await ann.send({ type: 'Update', object: { id: (await ann.note(old)).id, ...patch } })
    t.strictSame([object.content, object.contentMap, object.source], ['New', contentMap, undefined])
  }
  t.has((await ann.send({ type: 'Update', object: { id: (await ann.note(old)).id, sensitive: true } })).object, old)
})

t.test("a post has its own language or its actor's, also after an edit", async (t) => {
  const { ann, write } = await setUp(t, { profile: { inLanguage: 'de' } })
  const post = await write('Hallo')
  t.strictSame(
    [post.contentMap, (await write('Oi', { language: 'pt-BR' })).contentMap],
    [{ de: '<p>Hallo</p>' }, { 'pt-BR': '<p>Oi</p>' }],
  )
  t.strictSame((await ann.send({ type: 'Update', object: { id: post.id, content: 'Neu' } })).object.contentMap, {
    de: 'Neu',
  })
  const relabelled = await ann.send({ type: 'Update', object: { id: post.id, inLanguage: 'nl' } })
  t.strictSame(relabelled.object.contentMap, { nl: 'Neu' })
  await t.rejects(write('Hm', { language: 'in German' }), /no language tag/)
})

t.test("a post's web address stands for its id", async (t) => {
  const { ann, peer, bo, write, last } = await setUp(t)
  const post = peer.publish({ id: `${bo.id}/statuses/1`, type: 'Note', attributedTo: bo.id, to: PUBLIC })
  const html = { 'content-type': 'text/html' }
  const link = `<${post.id}>; rel="alternate"; type="application/activity+json"`
  for (const [path, answer] of Object.entries({
    '/@bo/1': post,
    '/blog': answering(
      200,
      html,
      `<link rel=stylesheet href=a.css><LINK href='/users/bo/statuses/1' type="application/activity+json" rel="alternate">`,
    ),
    '/header': answering(200, { ...html, link }),
  })) {
    peer.documents.set(path, answer)
    const object = new URL(path, peer.url).href
    for (const type of ['Like', 'Announce']) {
      await ann.send({ type, object, to: PUBLIC })
      t.has(await last(), { type, object: post.id }, path)
      await ann.send({ type: 'Undo', object: { type, object } })
    }
    t.equal((await write('Yes', { replyTo: object })).inReplyTo, post.id)
  }
  peer.documents.set('/loop', answering(200, html, '<link rel=alternate type="application/activity+json" href=/loop>'))
  await t.rejects(write('No', { replyTo: `${peer.url}loop` }), /not served as an ActivityPub document/)
})

t.test('an actor whose id is not ASCII can sign and be mentioned', async (t) => {
  const spellings = { raw: 'jörg', upper: 'j%C3%B6rg', lower: 'j%c3%b6rg' }
  for (const [inId, name] of Object.entries(spellings)) {
    const { ann, peer } = await setUp(t)
    const actor = peer.actor(name)
    for (const spelling of Object.values(spellings)) peer.documents.set(`/users/${spelling}`, actor.document)
    for (const [inKey, spelling] of Object.entries(spellings)) {
      const keyId = Buffer.from(`${peer.url}users/${spelling}#main-key`).toString('latin1')
      const from = { ...actor, signer: { ...actor.signer, keyId } }
      t.equal(await deliver(from, ann, { type: 'Follow', object: ann.id }), 202, `${inId} id, ${inKey} keyId`)
    }
    await settled(server)
  }
  const { ann, peer, write } = await setUp(t)
  const { id, document } = peer.actor('jörg', { url: `${peer.url}@joerg` })
  peer.documents.set('/users/jörg', document)
  const { id: post, tag, content } = await write(`Hi @jörg@${peer.host}`)
  t.strictSame(tag, [{ type: 'Mention', href: id, name: `@jörg@${peer.host}` }])
  t.match(content, `href="${document.url}"`, "the link leads to the actor's page")
  t.equal(
    (await ann.send({ type: 'Update', object: { id: post, source: { content: 'Hi', mediaType: 'text/plain' } } }))
      .object.tag,
    undefined,
  )
})

t.test('a follower is dropped when its inbox and its actor are both gone', async (t) => {
  const { ann, peer, follow } = await setUp(t)
  const cases = { deleted: 410, missing: 404, alive: undefined }
  for (const name in cases) await follow(peer.actor(name))
  await settled(server)
  for (const [name, status] of Object.entries(cases))
    if (status) peer.documents.set(`/users/${name}`, answering(status))
  peer.answer = () => 410
  await ann.note()
  await settled(server)
  t.strictSame(await ann.items(ann.followers), [`${peer.url}users/alive`, `${peer.url}users/missing`])
})

t.test("local followers follow a local actor's Move, if the new account agrees", async (t) => {
  const { ann, peer, bo, follow } = await setUp(t)
  const fan = await Client.create(server, 'fan')
  const next = await Client.create(server, 'next', { profile: { alsoKnownAs: [ann.id] } })
  await fan.follow(ann)
  await follow()
  t.match(await ann.attempt({ type: 'Move', object: ann.id, target: bo.id }), { status: 403, text: /alsoKnownAs/ })
  await ann.send({ type: 'Move', object: ann.id, target: next.id })
  await settled(server)
  t.strictSame([await fan.items(fan.following), taken(peer)], [[next.id], ['Accept Follow', 'Move']])
})

t.test('a forwarded edit or Delete is checked again once the cached post has expired', async (t) => {
  const { ann, peer, bo } = await setUp(t, { inboxPolicy: 'open' })
  const forwarder = (await RemotePeer.start(t)).actor('cy')
  const reply = replyBy(bo, await ann.note())
  await deliver(bo, ann, { type: 'Create', object: reply })
  const cached = { 'content-type': 'application/activity+json', 'cache-control': 'max-age=180, public' }
  const serve = (answer) => peer.documents.set('/users/bo/reply', answer)
  const held = async () => (await federation.documents.find(reply.id, ann.id)).document
  const afterExpiry = async () => {
    clock.advance(181_000)
    await until(async () => {
      clock.advance(1000)
      return (await server.services.store.sql.selectFrom('rechecks').selectAll().execute()).length === 0
    })
    return held()
  }
  const forward = (type, object) =>
    deliver(forwarder, ann, { id: `${reply.id}#${type}`, type, actor: bo.id, object, to: PUBLIC })
  const edited = { ...reply, content: 'Second', updated: new Date().toISOString() }

  serve(answering(200, cached, JSON.stringify(reply)))
  t.strictSame([await forward('Update', edited), (await held()).content], [202, 'First'])
  serve(answering(200, cached, JSON.stringify(edited)))
  t.equal((await afterExpiry()).content, 'Second')

  t.equal(await forward('Delete', reply.id), 202)
  t.equal((await afterExpiry()).content, 'Second', 'a Delete that is not true has no effect')
  await forward('Delete', reply.id)
  serve(answering(404))
  t.equal((await afterExpiry()).type, 'Tombstone')
})

t.test("a public post is served without asking for the signer's key, unless a block may apply", async (t) => {
  const { ann, peer, bo } = await setUp(t)
  const create = await ann.send({ type: 'Note', to: PUBLIC })
  const statuses = async (from) => [
    (await signedFetch(create.id, from)).status,
    (await signedFetch(create.object.id, from)).status,
  ]
  t.strictSame([await statuses(bo), peer.requests], [[200, 200], []])
  await ann.send({ type: 'Block', object: bo.id })
  t.strictSame(
    [await statuses(bo), await statuses(peer.actor('cy'))],
    [
      [404, 404],
      [200, 200],
    ],
  )
})

t.test('a handle is found through host-meta, and an account is shown under the domain that confirms it', async (t) => {
  const { ann, peer, bo, follow } = await setUp(t, { profile: { manuallyApprovesFollowers: true } })
  const domain = await RemotePeer.start(t)
  const liar = peer.actor('liar')
  const template = `${peer.url}.well-known/webfinger?a=1&amp;resource={uri}`
  domain.documents.set(
    '/.well-known/host-meta',
    answering(200, {}, `<XRD><Link rel="lrdd" template="${template}"/></XRD>`),
  )
  peer.documents.set('/.well-known/webfinger', ({ target }, response) => {
    const [, name, host] = /acct:(.*)@(.*)/.exec(new URL(target, peer.url).searchParams.get('resource'))
    const links = [
      { rel: 'self', type: 'application/activity+json', href: host === peer.host ? `${peer.url}users/${name}` : bo.id },
    ]
    response.end(JSON.stringify({ subject: `acct:${name}@${domain.host}`, links }))
  })
  t.equal(await federation.peers.locate(`bo@${domain.host}`), bo.id)
  for (const from of [bo, liar]) await follow(from)
  await federation.peers.refresh(bo.id)
  const handles = (await federation.relations.requests(ann.actor)).map(({ handle }) => handle)
  t.strictSame(handles.sort(), [`bo@${domain.host}`, `liar@${peer.host}`])
})

t.test('a profile is indexable, and its page alone keeps rel="me"', async (t) => {
  const value = '<a rel="me" href="https://club.example/">Site</a>'
  const { ann } = await setUp(t, { profile: { attachment: [{ type: 'PropertyValue', name: 'Site', value }] } })
  const page = async (url) => (await fetch(url, { headers: { accept: 'text/html' } })).text()
  t.equal((await read(ann.id)).indexable, true)
  t.match(await page(ann.id), 'rel="me nofollow')
  t.notMatch(await page((await ann.note({ content: value })).id), 'rel="me ')
})

t.test('a fetched post counts its likes, shares and public replies', async (t) => {
  const { ann, bo } = await setUp(t, { inboxPolicy: 'open' })
  const post = await ann.note()
  const before = (await fetch(post.id)).headers.get('etag')
  await deliver(bo, ann, { type: 'Like', object: post.id })
  await deliver(bo, ann, { type: 'Create', object: replyBy(bo, post) })
  await deliver(bo, ann, { type: 'Create', object: { ...replyBy(bo, post, 'direct'), to: ann.id } })
  const { json } = await answerOf(fetch(post.id, { headers: { 'if-none-match': before } }))
  t.strictSame(
    ['likes', 'shares', 'replies'].map((part) => [json[part].id, json[part].totalItems]),
    [
      [post.likes, 1],
      [post.shares, 0],
      [post.replies, 1],
    ],
  )
})

t.test('a Note with a stray object is a Note', async (t) => {
  const { ann } = await setUp(t)
  const note = { type: 'Note', object: 'https://elsewhere.example/1' }
  for (const document of [note, { type: 'Create', object: note }])
    t.has(await ann.send(document), { type: 'Create', object: note })
})

t.test('a delivery follows a 307 or a 308, signed for the new address, but not for ever', async (t) => {
  const { ann, peer, follow } = await setUp(t)
  const moves = { '/users/bo/inbox': [308, { location: '/a' }], '/a': [307, { location: '/b' }] }
  peer.answer = ({ target }) => moves[target] ?? 202
  await follow()
  await settled(server)
  const [request] = peer.delivered
  t.strictSame(
    [request.target, cavage.read(request, new URL(peer.url), clock.now()).isBy(keyPair().publicKey)],
    ['/b', true],
  )
  moves['/b'] = [308, { location: '/a' }]
  const { id } = await ann.send({ type: 'Note', to: PUBLIC })
  const { error } = await until(async () =>
    (await federation.deliveries.list()).find((one) => one.activity === id && one.error),
  )
  t.match(error, /answered 30[78]/)
  await federation.deliveries.drop(id)
})

t.test("a signature's expiry allows for a clock that is behind", async (t) => {
  const { ann, bo } = await setUp(t)
  const expiring = (minutes) => ({
    async sign(...args) {
      const headers = await cavage.sign(...args)
      return { ...headers, signature: `${headers.signature},expires=${Math.floor(clock.now() / 1000) + 60 * minutes}` }
    },
  })
  const status = (minutes) => deliver(bo, ann, { type: 'Follow', object: ann.id }, { scheme: expiring(minutes) })
  t.strictSame([await status(-5), await status(-65)], [202, 401])
})
