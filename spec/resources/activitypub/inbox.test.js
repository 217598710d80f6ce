// Databases: sqlite, postgres
import { readFileSync } from 'node:fs'
import { relative } from 'node:path'
import { gzipSync } from 'node:zlib'
import { Inbox } from '#services/federation/inbox/inbox'
import { cavage } from '#services/federation/signatures/cavage'
import { ACTIVITY_STREAMS, idOf, PUBLIC } from '#services/federation/vocabulary/document'
import { readDocument } from '#services/federation/vocabulary/read-document'
import { Refusal, ServerFailure } from '#services/refusal'
import { ACTIVITY_JSON, answerOf, Client, settled } from '../../support/actors.js'
import { corpusFiles, corpusPath, needsCorpus } from '../../support/corpus.js'
import { RemotePeer, signedFetch } from '../../support/remote-peer.js'
import { startServer } from '../../support/server.js'
import t from '../../support/tap.js'

const server = await startServer(t)
const shared = `${server.url}inbox`
const [home, elsewhere] = [await RemotePeer.start(t), await RemotePeer.start(t)]
const [bob, neighbour, mallory] = [home.actor('bob'), home.actor('neighbour'), elsewhere.actor('mallory')]
const ann = await Client.create(server, 'ann')
let serial = 0

const newId = ({ id }) => `${id}/things/${++serial}`
const activity = (actor, type, object, more) => ({ id: newId(actor), type, actor: actor.id, object, ...more })
const noteBy = (actor, more) => ({ id: newId(actor), type: 'Note', attributedTo: actor.id, to: PUBLIC, ...more })
const deliver = (actor, document, inbox = ann.inbox) => answerOf(signedFetch(inbox, actor, document))
const inInbox = async (client, { id }) => (await client.items(client.inbox)).find((item) => item.id === id)
const wasFetched = ({ id }) => elsewhere.requests.some(({ target }) => target === new URL(id).pathname)

/** Delivers an activity that must be taken, and gives it. */
async function send(actor, type, object, more, inbox) {
  const document = activity(actor, type, object, more)
  const { status, text } = await deliver(actor, document, inbox)
  if (status !== 202) throw new Error(`The inbox answered ${status}: ${text}`)
  return document
}

/** A new local actor under the policy `followers`, who follows this one. */
async function fanOf(actor) {
  const fan = await Client.create(server, `fan${++serial}`, { inboxPolicy: 'followers' })
  await send(actor, 'Accept', (await fan.send({ type: 'Follow', object: actor.id })).id, {}, shared)
  return fan
}

/** Each activity in an inbox with the text that it shows, but for Accepts. */
async function shown(client) {
  const items = (await client.items(client.inbox)).filter(({ type }) => type !== 'Accept')
  return items.map(({ type, object }) => `${type} ${object.content ?? '-'}`)
}

async function everything() {
  const tables = ['documents', 'collection_items', 'collection_sizes', 'follows', 'blocks', 'actors']
  return JSON.stringify(
    await Promise.all(tables.map((name) => server.services.store.sql.selectFrom(name).selectAll().execute())),
  )
}

t.test('a forged activity is refused, and changes nothing', async (t) => {
  const post = await ann.note()
  const { object: note } = await send(bob, 'Create', noteBy(bob, { inReplyTo: post.id }))
  const like = await send(bob, 'Like', post.id)
  const follow = await send(bob, 'Follow', ann.id)
  const request = await ann.send({ type: 'Follow', object: bob.id })
  const served = home.publish(activity(bob, 'Like', post.id))
  await settled(server)
  const forgeries = {
    "another actor's activity": [mallory, activity(bob, 'Create', noteBy(bob))],
    "a neighbour's activity": [neighbour, activity(bob, 'Create', noteBy(bob))],
    'another activity than its origin serves': [mallory, { ...served, type: 'Delete', object: note.id }],
    "a local actor's activity": [mallory, { ...request, type: 'Delete', object: post.id }],
    'an id on another server': [mallory, activity(mallory, 'Like', post.id, { id: newId(bob) })],
    'an id of ours': [mallory, activity(mallory, 'Like', post.id, { id: request.id })],
    "the id of a neighbour's activity": [neighbour, activity(neighbour, 'Like', post.id, { id: like.id })],
    'a Create on another server': [mallory, activity(mallory, 'Create', noteBy(mallory, { id: newId(bob) }))],
    'a Create over a post of ours': [mallory, activity(mallory, 'Create', noteBy(mallory, { id: post.id }))],
    "a Create over a neighbour's post": [neighbour, activity(neighbour, 'Create', noteBy(neighbour, { id: note.id }))],
    "a Create in another's name": [
      mallory,
      activity(mallory, 'Create', noteBy(mallory, { attributedTo: [mallory.id, bob.id] })),
    ],
    "a Create with another's name in `actor`": [
      mallory,
      activity(mallory, 'Create', noteBy(mallory, { attributedTo: undefined, actor: ann.id })),
    ],
    "an Announce of another's words, with no id": [
      mallory,
      activity(mallory, 'Announce', { type: 'Note', attributedTo: ann.id, content: 'x' }),
    ],
    "a forwarded Delete of a neighbour's post": [
      mallory,
      activity(neighbour, 'Delete', note.id, { id: `${note.id}#delete` }),
    ],
    "a Create in a neighbour's name": [neighbour, activity(neighbour, 'Create', noteBy(bob))],
    "an Update of another's post": [mallory, activity(mallory, 'Update', noteBy(mallory, { id: note.id }))],
    "an Update of a neighbour's post": [neighbour, activity(neighbour, 'Update', noteBy(neighbour, { id: note.id }))],
    'an Update of a post of ours': [mallory, activity(mallory, 'Update', { ...post, content: 'x' })],
    "an Update of a neighbour's profile": [neighbour, activity(neighbour, 'Update', { ...bob.document, name: 'x' })],
    "a Delete of another's post": [mallory, activity(mallory, 'Delete', note.id)],
    "a Delete of a neighbour's post": [neighbour, activity(neighbour, 'Delete', note.id)],
    'a Delete of a post of ours': [mallory, activity(mallory, 'Delete', post.id)],
    'a Delete of a neighbour': [neighbour, activity(neighbour, 'Delete', bob.id)],
    "an Undo of a neighbour's Like": [neighbour, activity(neighbour, 'Undo', { ...like, actor: neighbour.id })],
    "an Undo of another's Follow": [mallory, activity(mallory, 'Undo', follow.id)],
    "an Undo of another's Follow, under a new id": [
      mallory,
      activity(mallory, 'Undo', { ...follow, id: newId(mallory) }),
    ],
    'an Accept of a Follow of another': [mallory, activity(mallory, 'Accept', { ...request, object: mallory.id })],
    'a Reject of a Follow of ours': [mallory, activity(mallory, 'Reject', follow.id)],
    'an Add to a collection of ours': [mallory, activity(mallory, 'Add', post.id, { target: ann.featured })],
    'a Remove from a collection of ours': [mallory, activity(mallory, 'Remove', bob.id, { target: ann.followers })],
    'a Move of another': [mallory, activity(mallory, 'Move', bob.id, { target: mallory.id })],
    'a Move to an account that does not agree': [bob, activity(bob, 'Move', bob.id, { target: mallory.id })],
  }
  const before = await everything()
  for (const [name, [signer, forged]] of Object.entries(forgeries)) {
    for (const inbox of [ann.inbox, shared])
      t.equal((await deliver(signer, { ...forged, cc: ann.id }, inbox)).status, 403, name)
    t.ok((await everything()) === before, `${name} changes nothing`)
  }
  const unsigned = { method: 'POST', headers: { 'content-type': ACTIVITY_JSON }, body: JSON.stringify(served) }
  t.equal((await fetch(shared, unsigned)).status, 401)
  t.equal((await ann.request(ann.inbox, unsigned)).status, 401, 'a token is no signature')
})

t.test('what another passes on is believed only as its origin serves it', async (t) => {
  const create = home.publish(activity(bob, 'Create', home.publish(noteBy(bob, { content: 'true' })), { to: PUBLIC }))
  const lie = { ...create.object, content: 'false' }
  const boost = await send(mallory, 'Announce', lie)
  t.equal((await inInbox(ann, boost)).object.content, 'true')
  t.equal((await deliver(mallory, { ...create, object: lie })).status, 202)
  t.equal((await inInbox(ann, create)).object.content, 'true')
  const invented = noteBy(bob)
  for (const type of ['Announce', 'Like', 'Offer']) {
    t.equal((await inInbox(ann, await send(mallory, type, invented))).object, invented.id, type)
  }
  const byId = await send(bob, 'Create', home.publish(noteBy(bob, { content: 'fetched' })).id)
  t.equal((await inInbox(ann, byId)).object.content, 'fetched')
})

t.test('what a post embeds in the name of another is cut down to its id', async (t) => {
  const { id } = await ann.note()
  const forged = { type: 'Note', attributedTo: ann.id, content: 'forged' }
  const emoji = { id: newId(bob), type: 'Emoji', name: ':wave:' }
  const own = newId(mallory)
  const cases = [
    ['inReplyTo', { ...forged, id }, id],
    ['inReplyTo', { ...forged, id: own }, own],
    ['inReplyTo', forged, undefined],
    ['tag', [emoji, { id, type: 'Emoji' }, forged], [emoji, id]],
    ['replies', { first: { items: [{ ...forged, id }] } }, { first: { items: [id] } }],
    ['actor', ann.id, undefined],
    ['contentMap', { id: 'Halo' }, { id: 'Halo' }],
  ]
  for (const [key, sent, shown] of cases) {
    const note = () => elsewhere.publish(noteBy(mallory, { [key]: sent }))
    const paths = [
      [mallory, 'Create'],
      [mallory, 'Update'],
      [mallory, 'Announce'],
      ...(key === 'actor' ? [] : [[bob, 'Announce']]),
    ]
    for (const [sender, type] of paths) {
      t.strictSame((await inInbox(ann, await send(sender, type, note()))).object[key], shown, `${key} in a ${type}`)
    }
  }
})

t.test("Mastodon's forwarded Update and Delete are proven by the post at its origin", async (t) => {
  const fan = await fanOf(bob)
  const note = elsewhere.publish(noteBy(mallory, { cc: bob.document.followers, content: 'first' }))
  const hidden = noteBy(mallory, { to: ann.id })
  await send(mallory, 'Create', hidden)
  await deliver(bob, elsewhere.publish(activity(mallory, 'Create', note)), shared)
  const forward = async (type, fragment, post = note) => {
    const claim = activity(mallory, type, { ...post, content: 'false' }, { id: `${post.id}#${fragment}` })
    return (await deliver(bob, claim, shared)).status
  }
  t.strictSame([await forward('Delete', 'delete'), await forward('Delete', 'delete', hidden)], [403, 403])
  elsewhere.publish({ ...note, content: 'second' })
  t.strictSame([await forward('Update', 'updates/1'), await forward('Update', 'updates/2')], [202, 202])
  t.strictSame(await shown(fan), ['Update second', 'Create second'])
  elsewhere.documents.set(new URL(note.id).pathname, (_, response) => response.writeHead(503).end())
  t.equal(await forward('Delete', 'delete'), 503)

  const proofs = [404, 410].map((status) => () => (_, response) => response.writeHead(status).end())
  for (const proof of [...proofs, (id) => ({ id, type: 'Tombstone' })]) {
    const create = await send(mallory, 'Create', noteBy(mallory))
    elsewhere.documents.set(new URL(create.object.id).pathname, proof(create.object.id))
    t.equal(await forward('Delete', 'delete', create.object), 202)
    t.equal((await inInbox(ann, create)).object.type, 'Tombstone')
  }
})

t.test("a followed group's Announce of an activity has that activity's effect", async (t) => {
  const group = home.actor('community', { type: 'Group' })
  const fan = await fanOf(group)
  const post = await fan.note()
  const relay = (inner, by = group) => send(by, 'Announce', inner, { to: PUBLIC }, shared)
  const counts = async () => [(await fan.items(post.likes)).length, (await fan.items(post.replies)).length]
  for (const [member, served] of [
    [bob, (document) => document],
    [mallory, (document) => elsewhere.publish(document)],
  ]) {
    const reply = noteBy(member, { inReplyTo: post.id })
    const steps = [
      ['Like', post.id, [1, 0]],
      ['Create', reply, [1, 1]],
      ['Undo', activity(member, 'Like', post.id), [0, 1]],
      ['Delete', reply.id, [0, 0]],
    ]
    for (const [type, object, expected] of steps) {
      await relay(served(activity(member, type, object)))
      t.strictSame(await counts(), expected, type)
    }
  }
  await relay(activity(mallory, 'Like', post.id))
  await relay(activity(bob, 'Like', post.id), home.actor('unfollowed', { type: 'Group' }))
  t.strictSame(await counts(), [0, 0], 'not what the origin does not serve, nor from any group')
  const unheld = elsewhere.publish(activity(mallory, 'Like', newId(mallory)))
  await relay(unheld)
  t.notOk(wasFetched(unheld), 'what concerns nothing of ours is not fetched')

  const page = noteBy(bob, { content: 'regretted' })
  await relay(page)
  await relay(activity(bob, 'Create', page))
  t.match(JSON.stringify(await fan.items(fan.inbox)), /regretted.*regretted/)
  await relay(activity(bob, 'Delete', page.id))
  t.notMatch(JSON.stringify(await fan.items(fan.inbox)), /regretted/, 'embedded copies go with the post')
})

t.test("a moderator's Delete counts once the post's own server bears it out", async (t) => {
  const group = home.actor('moderated', { type: 'Group' })
  const fan = await fanOf(group)
  const post = await fan.note()
  const relay = (inner) => send(group, 'Announce', inner, { to: PUBLIC }, shared)
  for (const [peer, author, moderator] of [
    [elsewhere, mallory, neighbour],
    [home, bob, neighbour],
    [home, bob, mallory],
  ]) {
    const reply = peer.publish(noteBy(author, { inReplyTo: post.id }))
    await relay(peer.publish(activity(author, 'Create', reply)))
    await relay(activity(moderator, 'Delete', reply.id))
    t.strictSame(await fan.items(post.replies), [reply.id], 'not while it is served')
    peer.documents.set(new URL(reply.id).pathname, (_, response) => response.writeHead(410).end())
    await relay(activity(moderator, 'Delete', reply.id))
    t.strictSame(await fan.items(post.replies), [])
  }
  await relay(activity(neighbour, 'Delete', post.id))
  t.equal((await fan.request(post.id)).status, 200, 'a post of ours stays')

  const page = noteBy(bob, { content: 'off topic' })
  await relay(activity(bob, 'Create', page))
  t.match(JSON.stringify(await fan.items(fan.inbox)), /off topic/)
  await relay(activity(mallory, 'Delete', page.id))
  t.notMatch(JSON.stringify(await fan.items(fan.inbox)), /off topic/, 'the group speaks for its own server')
})

t.test("any member may change a group's event, as its origin serves it", async (t) => {
  const group = home.actor('club', { type: 'Group' })
  const event = noteBy(group, { type: 'Event', actor: bob.id, content: 'first' })
  const create = await send(bob, 'Create', event)
  const attempt = async (sender, type) =>
    (await deliver(sender, activity(sender, type, { ...event, content: 'false' }))).status
  t.equal(await attempt(neighbour, 'Update'), 403, 'not without its origin')
  for (const editor of [neighbour, group]) {
    home.publish({ ...event, content: editor.id })
    t.strictSame([await attempt(editor, 'Update'), (await inInbox(ann, create)).object.content], [202, editor.id])
  }
  t.strictSame([await attempt(mallory, 'Update'), await attempt(neighbour, 'Delete')], [403, 403])
  home.documents.delete(new URL(event.id).pathname)
  t.strictSame([await attempt(mallory, 'Delete'), await attempt(neighbour, 'Delete')], [403, 202])
  t.equal((await inInbox(ann, create)).object.type, 'Tombstone')
})

t.test("Mastodon's pins have no id", async (t) => {
  for (const type of ['Add', 'Remove']) {
    const pin = await send(bob, type, newId(bob), { id: undefined, target: `${bob.id}/featured` })
    t.match((await ann.items(ann.inbox))[0], { type, object: pin.object })
    t.equal((await deliver(mallory, pin)).status, 422, 'which nobody else can pass on')
  }
})

t.test("a reply is forwarded if it openly names the followers of a post's author, and may see the post", async (t) => {
  const host = await Client.create(server, 'host')
  await send(mallory, 'Follow', host.id, {}, shared)
  const [open, closed, others] = [await host.note(), await host.note({ to: host.followers }), await ann.note()]
  const { object: between } = await send(bob, 'Create', noteBy(bob, { inReplyTo: open.id }), {}, host.inbox)
  const loop = noteBy(bob)
  for (const [name, parent, field, isForwarded, more] of [
    ['a reply', open, 'to', true],
    ['a reply to a reply', between, 'cc', true],
    ['to a hidden post', closed, 'to', false],
    ["to another's post", others, 'to', false],
    ['in bcc', open, 'bcc', false],
    ['to itself', loop, 'to', false, { id: loop.id }],
  ]) {
    const reply = noteBy(bob, { inReplyTo: parent.id, [field]: host.followers, ...more })
    const { id } = await send(bob, 'Create', reply, {}, host.inbox)
    await settled(server)
    t.equal(
      elsewhere.delivered.some(({ activity }) => activity.id === id),
      isForwarded,
      name,
    )
  }
})

t.test('an inbox takes Turtle', async (t) => {
  const [post, id] = [await ann.note(), newId(bob)]
  const body = Buffer.from(
    `@prefix as: <${ACTIVITY_STREAMS}#>. <${id}> a as:Like; as:actor <${bob.id}>; as:object <${post.id}>.`,
  )
  const signed = await cavage.sign({ method: 'POST', url: new URL(shared), body }, bob.signer, Date.now())
  await fetch(shared, { method: 'POST', body, headers: { ...signed, 'content-type': 'text/turtle' } })
  t.strictSame(await ann.items(post.likes), [id])
})

t.test('a compressed delivery is told so, and not that its signature is bad', async (t) => {
  const body = gzipSync(JSON.stringify(activity(bob, 'Like', ann.id)))
  const signed = await cavage.sign({ method: 'POST', url: new URL(shared), body }, bob.signer, Date.now())
  const headers = { ...signed, 'content-type': ACTIVITY_JSON, 'content-encoding': 'gzip' }
  const answer = await answerOf(fetch(shared, { method: 'POST', body, headers }))
  t.strictSame([answer.status, answer.headers.get('accept-encoding')], [415, 'identity'])
})

t.test('a malformed activity gets a 4xx that names the field', async (t) => {
  const wrong = [undefined, null, 7, true, '', 'no iri', [], {}, [[]], [7], { id: 7 }, 'http://a/\u0000']
  const crowd = Array.from({ length: 1001 }, (_, index) => `${bob.id}${index}`)
  const cases = [
    ...wrong.flatMap((value) => ['id', 'actor'].map((field) => [field, { [field]: value }])),
    ...[undefined, 7, [], {}].map((type) => ['type', { type }]),
    ...[
      'Create',
      'Update',
      'Delete',
      'Follow',
      'Like',
      'Dislike',
      'Announce',
      'Undo',
      'Accept',
      'Reject',
      'Block',
      'Flag',
      'Move',
      'Add',
      'Remove',
    ].flatMap((type) => wrong.map((object) => ['object', { type, object, target: bob.followers ?? bob.id }])),
    ['actor', { actor: [bob.id, mallory.id] }],
    ['object', { object: [ann.id, bob.id] }],
    ['target', { type: 'Add' }],
    ['object.content', { type: 'Create', object: noteBy(bob, { content: 7 }) }],
    ['to', { to: crowd }],
  ]
  for (const [field, change] of cases) {
    const { status, json } = await deliver(bob, { ...activity(bob, 'Like', ann.id), ...change })
    if (status !== 422 || !json.detail.includes(field))
      t.fail(`${JSON.stringify(change).slice(0, 99)}: ${status} ${json?.detail}`)
  }
  t.equal((await deliver(bob, activity(bob, 'Like', ann.id))).status, 202, 'what the cases start from is sound')
  t.equal((await deliver(bob, activity(bob, 'Like', ann.id), `${server.url}actors/nobody/inbox`)).status, 404)
})

t.test('the policy followers lets strangers send only what it lists', async (t) => {
  const shy = await Client.create(server, 'shy', {
    inboxPolicy: 'followers',
    profile: { manuallyApprovesFollowers: true },
  })
  const post = await shy.note()
  const request = await shy.send({ type: 'Follow', object: mallory.id })
  const cases = [
    [403, 'Create', noteBy(mallory, { inReplyTo: post.id })],
    [403, 'Like', post.id],
    [403, 'Announce', post.id],
    [403, 'Invite', post.id],
    [403, 'Follow', ann.id],
    [403, 'Accept', newId(shy)],
    [202, 'Follow', shy.id],
    [403, 'Like', post.id],
    [202, 'Flag', [shy.id, post.id]],
    [202, 'Update', noteBy(mallory)],
    [202, 'Delete', newId(mallory)],
    [202, 'Undo', newId(mallory)],
    [202, 'Accept', request.id],
    [202, 'Invite', post.id],
    [202, 'Block', shy.id],
    [403, 'Invite', post.id],
  ]
  for (const [status, type, object] of cases) {
    t.equal((await deliver(mallory, activity(mallory, type, object), shy.inbox)).status, status, type)
  }
  const both = { to: [ann.id, shy.id] }
  const reply = await send(mallory, 'Create', noteBy(mallory, { inReplyTo: post.id }), both, shared)
  await send(mallory, 'Like', post.id, both, ann.inbox)
  t.strictSame(
    [Boolean(await inInbox(ann, reply)), await inInbox(shy, reply)],
    [true, undefined],
    'the shared inbox asks each',
  )
  t.strictSame(
    [await shy.items(post.replies), await shy.items(post.likes)],
    [[], []],
    "another's open inbox is no way in",
  )
})

t.test("a stranger's correction is listed only for those who got the original", async (t) => {
  const shy = await Client.create(server, 'shyer', { inboxPolicy: 'followers' })
  const note = noteBy(mallory, { to: shy.id, content: 'spam' })
  const create = await send(mallory, 'Create', note)
  for (const inbox of [shy.inbox, shared]) {
    const cases = [
      ['Update', { ...note, id: newId(mallory) }],
      ['Update', { ...note, content: 'edited' }],
      ['Update', { ...mallory.document, content: 'spam' }],
      ['Undo', { type: 'Note', content: 'spam' }],
      ['Undo', create],
      ['Delete', { ...note, id: newId(mallory) }],
    ]
    for (const [type, object] of cases) await send(mallory, type, object, { to: shy.id }, inbox)
  }
  t.strictSame(await shown(shy), [])
  t.equal((await inInbox(ann, create)).object.content, 'edited', 'it is applied all the same')

  const follow = await send(mallory, 'Follow', shy.id, {}, shared)
  const { object: seen } = await send(mallory, 'Create', { ...note, id: newId(mallory) }, {}, shared)
  await send(mallory, 'Undo', follow, {}, shy.inbox)
  await send(mallory, 'Update', { ...seen, content: 'mended' }, {}, shared)
  t.strictSame(await shown(shy), ['Update mended', 'Undo -', 'Create mended', 'Follow -'])
})

t.test('an inbox shows no later edit across a block, or after the follow that it needs', async (t) => {
  const wary = await Client.create(server, `wary${++serial}`)
  const { object: note } = await send(mallory, 'Create', noteBy(mallory, { content: 'first' }), {}, wary.inbox)
  await wary.send({ type: 'Block', object: mallory.id })
  await send(mallory, 'Update', { ...note, content: 'second' }, { to: wary.id }, shared)
  t.strictSame(await shown(wary), ['Create -'])
  for (const type of ['Block', 'Reject']) {
    const reader = await Client.create(server, `reader${++serial}`)
    const follow = await reader.follow(wary)
    const { id } = await wary.note({ to: wary.followers, content: 'first' })
    t.strictSame(await shown(reader), ['Create first'])
    await wary.send({ type, object: type === 'Block' ? reader.id : follow.id })
    await wary.send({ type: 'Update', object: { id, content: 'second' } })
    t.strictSame(await shown(reader), ['Reject -', 'Create -'], type)
  }
})

t.test('a boost by bare IRI is fetched only for a recipient who blocks someone of that server', async (t) => {
  const fan = await fanOf(bob)
  await fan.send({ type: 'Block', object: mallory.id })
  const boostOf = (author) =>
    activity(bob, 'Announce', elsewhere.publish(noteBy(author, { content: 'fine' })).id, { to: PUBLIC })
  t.equal((await deliver(bob, boostOf(mallory), fan.inbox)).status, 403)
  for (const author of [mallory, elsewhere.actor('harmless')]) await deliver(bob, boostOf(author), shared)
  t.strictSame(await shown(fan), ['Announce fine'])
  const boost = boostOf(mallory)
  t.strictSame([(await deliver(bob, boost)).status, wasFetched({ id: boost.object })], [202, false])
})

t.test('a block holds on every path', async (t) => {
  for (const target of [mallory.id, elsewhere.url]) {
    const wary = await Client.create(server, `wary${++serial}`)
    const post = await wary.note()
    await send(mallory, 'Like', post.id, {}, wary.inbox)
    await wary.send({ type: 'Block', object: target })
    const note = elsewhere.publish(noteBy(mallory, { inReplyTo: post.id, cc: wary.id }))
    const create = elsewhere.publish(activity(mallory, 'Create', note))
    const attempts = [
      [mallory, create],
      [mallory, activity(mallory, 'Follow', wary.id)],
      [bob, create],
      [bob, activity(bob, 'Announce', note, { to: wary.id })],
    ]
    for (const [signer, document] of attempts) {
      t.equal((await deliver(signer, document, wary.inbox)).status, 403, document.type)
      for (const inbox of [shared, ann.inbox]) await deliver(signer, document, inbox)
    }
    const mention = await wary.send({ type: 'Note', to: [mallory.id, bob.id] })
    await settled(server)
    t.strictSame(
      [home, elsewhere].map(({ delivered }) => delivered.some(({ activity }) => activity.id === mention.id)),
      [true, false],
    )
    t.strictSame(
      (await wary.items(wary.inbox)).map(({ type }) => type),
      ['Like'],
    )
    for (const list of [wary.followers, post.likes, post.replies]) t.strictSame(await wary.items(list), [])
    t.equal(
      (await wary.request(`${wary.id}/proxy`, { method: 'POST', body: new URLSearchParams({ id: note.id }) })).status,
      403,
    )
  }
  t.notOk(elsewhere.delivered.some(({ activity }) => activity.type === 'Block'))
})

t.test('activities that come twice or out of order', async (t) => {
  const post = await ann.note()
  const like = await send(bob, 'Like', post.id)
  await Promise.all([ann.inbox, ann.inbox, shared].map((inbox) => deliver(bob, like, inbox)))
  t.equal((await ann.items(ann.inbox)).filter(({ id }) => id === like.id).length, 1)
  await send(bob, 'Undo', { ...like, id: newId(bob) })
  await deliver(bob, like)
  const boost = activity(bob, 'Announce', post.id, { to: PUBLIC })
  await send(bob, 'Undo', boost)
  await deliver(bob, boost)
  const reply = noteBy(bob, { inReplyTo: post.id, content: 'gone' })
  await send(bob, 'Delete', { id: reply.id, type: 'Tombstone' })
  t.equal((await inInbox(ann, await send(bob, 'Create', reply))).object.type, 'Tombstone')
  for (const list of [post.likes, post.shares, post.replies]) t.strictSame(await ann.items(list), [], list)

  const note = noteBy(bob, { inReplyTo: post.id, content: 'first', published: '2030-01-01T00:00:00Z' })
  await send(neighbour, 'Delete', note.id)
  await send(bob, 'Update', { ...note, content: 'third', updated: '2030-01-03T00:00:00Z' })
  const create = await send(bob, 'Create', note)
  await send(bob, 'Update', { ...note, content: 'second', updated: '2030-01-02T00:00:00Z' })
  t.equal((await inInbox(ann, create)).object.content, 'third')
  t.strictSame((await answerOf(fetch(`${post.replies}?page=first`))).json.orderedItems, [note.id])
  await send(bob, 'Update', { ...note, to: ann.id, updated: '2030-01-04T00:00:00Z' })
  t.equal((await answerOf(fetch(post.replies))).json.totalItems, 0, 'a reply that is no longer public is not listed')
})

t.test('an id that is used again names another activity, unless all else is the same too', async (t) => {
  const host = await Client.create(server, 'reused')
  const post = await host.note()
  const under = (id, type, object, more) => send(bob, type, object, { id, ...more }, host.inbox)
  const replay = async (...activities) => {
    const before = await everything()
    for (const one of activities) {
      const reordered = Object.fromEntries(Object.entries({ ...one, signature: { created: ++serial } }).reverse())
      t.equal((await deliver(bob, reordered, host.inbox)).status, 202)
    }
    t.ok((await everything()) === before, `another ${activities.map(({ type }) => type)} changes nothing`)
  }

  const event = noteBy(bob, { type: 'Event', content: 'first' })
  const mobilizon = []
  for (const [type, content] of [
    ['Create', 'first'],
    ['Update', 'second'],
    ['Update', 'third'],
  ]) {
    mobilizon.push(await under(`${event.id}/activity`, type, { ...event, content }))
  }
  await replay(...mobilizon.toReversed())
  t.strictSame(await shown(host), ['Update third', 'Update third', 'Create third'])

  const follow = activity(bob, 'Follow', host.id)
  const misskey = []
  for (const [id, day] of [
    [newId(bob), 1],
    [newId(bob), 2],
    [follow.id, 3],
    [follow.id, 4],
  ]) {
    const published = `2030-01-0${day}T00:00:00Z`
    await under(id, 'Follow', host.id, { published })
    await replay(...misskey)
    t.strictSame(await host.items(host.followers), [bob.id])
    t.equal((await host.items(host.outbox))[0].object.id, id, 'the Accept names the Follow by its own id')
    misskey.push(await under(`${follow.id}/undo`, 'Undo', follow, { published }))
    t.strictSame(await host.items(host.followers), [])
  }

  for (const fan of [host, await Client.create(server, 'reaccepted')]) {
    const request = await fan.send({ type: 'Follow', object: bob.id })
    await send(bob, 'Accept', request, { id: `${bob.id}#accepts/follows/` }, shared)
    t.strictSame(await fan.items(fan.following), [bob.id])
  }

  const objects = { Create: noteBy(bob, { inReplyTo: post.id }), Like: post.id, Announce: post.id }
  for (const [type, object] of Object.entries(objects)) {
    await replay({ ...(await under(newId(bob), type, object)), summary: 'reworded' })
  }
  const [id, other] = [newId(bob), await host.note()]
  await under(id, 'Like', post.id)
  await under(newId(bob), 'Undo', await under(id, 'Like', other.id))
  t.strictSame(
    [await host.items(post.likes), await host.items(other.likes)],
    [[id], []],
    'an Undo finds the one it embeds',
  )
})

t.test('an Accept counts by its id, or by its pair of actors', async (t) => {
  const forms = [
    ({ id }) => id,
    (follow) => ({ ...follow, id: newId(bob) }),
    ({ actor }) => [{ type: 'Follow', actor: { id: actor } }],
  ]
  for (const form of forms) {
    const fan = await Client.create(server, `fan${++serial}`, { inboxPolicy: 'followers' })
    await send(bob, 'Accept', form(await fan.send({ type: 'Follow', object: `acct:bob@${home.host}` })), {}, shared)
    t.strictSame(await fan.items(fan.following), [bob.id])
  }
})

t.test('followers go along with an actor that moves', async (t) => {
  const old = home.actor('old')
  const moved = elsewhere.actor('moved', { alsoKnownAs: [old.id] })
  const fan = await Client.create(server, 'loyal', { inboxPolicy: 'followers' })
  await send(old, 'Accept', (await fan.send({ type: 'Follow', object: old.id })).id, {}, shared)
  await send(old, 'Move', old.id, { target: moved.id }, shared)
  await settled(server)
  t.strictSame(await fan.items(fan.following), [])
  t.match(home.delivered.at(-1).activity, { type: 'Undo', object: { type: 'Follow', object: old.id } })
  t.match(elsewhere.delivered.at(-1).activity, { type: 'Follow', actor: fan.id, object: moved.id })
})

t.test('a failure of our own database is never taken for a forgery', async (t) => {
  const { federation, store } = server.services
  const full = new ServerFailure('no-space', 'The disk is full')
  const inbox = new Inbox({ ...federation, store, peers: { fetch: () => Promise.reject(full) } })
  await t.rejects(inbox.receive({ activity: activity(bob, 'Like', ann.id), signer: mallory }), { kind: 'no-space' })
})

t.test("a stranger's Delete of itself is taken without a fetch", async (t) => {
  const gone = { ...bob, id: `${home.url}users/gone`, signer: { ...bob.signer, keyId: `${home.url}users/gone#key` } }
  const [before, requests] = [await everything(), home.requests.length]
  await send(gone, 'Delete', gone.id, {}, shared)
  t.strictSame([await everything(), home.requests.length], [before, requests])
})

t.test("other servers' activities are taken in", needsCorpus, async (t) => {
  const { federation, store } = server.services
  const offline = () => Promise.reject(new Refusal('unavailable', 'offline'))
  const peers = Object.assign(Object.create(federation.peers), { fetch: offline, refresh: offline, actor: offline })
  const inbox = new Inbox({ ...federation, store, peers, dispatch: { forward() {} }, quota: { charge() {} } })
  const refused = []
  let taken = 0
  for (const file of corpusFiles('activitypub').filter((name) => /activities/.test(name))) {
    const document = await readDocument(readFileSync(file), ACTIVITY_JSON, { base: shared, from: 'server' })
    const envelope = { activity: document, signer: { id: idOf(document.actor) }, recipient: ann.actor }
    await inbox.receive(envelope).then(
      () => taken++,
      (error) => refused.push(`${relative(corpusPath('activitypub'), file)} ${error.kind}`),
    )
  }
  t.equal(taken, 65)
  t.strictSame(refused, [
    // A moderator's work on what lives on another server.
    'lemmy/activities/community/update_community.json forbidden',
    'lemmy/activities/deletion/remove_note.json forbidden',
    // A bare Note.
    'mastodon/activities/private_message.json invalid',
  ])
})
