// Databases: sqlite, postgres if thorough
import { PUBLIC } from '#services/federation/vocabulary/document'
import { answerOf, Client, settled } from '../../support/actors.js'
import { RemotePeer, signedFetch } from '../../support/remote-peer.js'
import { startServer } from '../../support/server.js'
import t from '../../support/tap.js'

const server = await startServer(t, { allow_multiple_announcements: true })
const peer = await RemotePeer.start(t)
const ann = await Client.create(server, 'ann', { profile: { manuallyApprovesFollowers: true } })

const KINDS = ['follower', 'waiting', 'named', 'namedFollower', 'blind', 'stranger', 'blocked']
const readers = {
  anonymous: (url, headers) => answerOf(fetch(url, { headers })),
  owner: (url, headers) => ann.request(url, { headers }),
}
const ids = {}
for (const kind of KINDS) {
  const [local, remote] = [await Client.create(server, kind), peer.actor(kind)]
  ids[kind] = [local.id, remote.id]
  readers[`${kind} by token`] = (url, headers) => local.request(url, { headers })
  readers[`${kind} by signature`] = (url, headers) => answerOf(signedFetch(url, remote, undefined, { headers }))
  if (!/follower|waiting|blocked/i.test(kind)) continue
  await local.send({ type: 'Follow', object: ann.id })
  await signedFetch(ann.inbox, remote, { id: `${remote.id}/follow`, type: 'Follow', actor: remote.id, object: ann.id })
  for (const actor of kind === 'waiting' ? [] : ids[kind])
    await ann.send({ type: 'Accept', object: { type: 'Follow', actor } })
}
const impostor = { signer: { ...peer.actor('follower').signer, keyId: `${peer.url}users/follower#other-key` } }
readers['anonymous with a false signature'] = (url, headers) =>
  answerOf(signedFetch(url, impostor, undefined, { headers }))

const named = [...ids.named, ...ids.namedFollower, ...ids.blocked]
const EVERYONE = ['anonymous', 'follower', 'waiting', 'named', 'namedFollower', 'blind', 'stranger']
/** Each audience, and who sees it besides its owner. */
const AUDIENCES = {
  public: [{ to: PUBLIC }, EVERYONE],
  unlisted: [{ to: ann.followers, cc: PUBLIC }, EVERYONE],
  followers: [{ to: ann.followers }, ['follower', 'namedFollower']],
  mentions: [{ to: ann.followers, cc: named }, ['follower', 'namedFollower', 'named']],
  direct: [{ to: named, bto: ids.blind }, ['named', 'namedFollower', 'blind']],
  private: [{}, []],
}
const root = await ann.note()
const posts = []
for (const [audience, [addressing, seenBy]] of Object.entries(AUDIENCES)) {
  const create = await ann.send({ type: 'Note', content: `secret-${audience}`, inReplyTo: root.id, ...addressing })
  const { id } = create.object
  await ann.send({ type: 'Add', object: id, target: ann.featured, to: PUBLIC })
  await ann.send({ type: 'Like', object: id, ...addressing })
  const boost = await ann.send({ type: 'Announce', object: root.id, ...addressing })
  const deleted = (await ann.send({ type: 'Note', ...addressing })).object.id
  await ann.send({ type: 'Delete', object: deleted })
  posts.push({ audience, seenBy, create, id, deleted, boost })
}
for (const object of ids.blocked) await ann.send({ type: 'Block', object })
await settled(server)

async function walk(read, collection) {
  const items = []
  const { totalItems, first } = (await read(collection)).json
  for (let url = first; url; ) {
    const { json } = await read(url)
    items.push(...json.orderedItems)
    url = json.next
  }
  return { totalItems, items }
}

const TYPES = ['application/activity+json', 'application/ld+json', 'application/json', 'text/turtle']
const secretsIn = (text) => [...new Set(text.match(/(?<=secret-)\w+/g))].sort()

for (const [name, read] of Object.entries(readers)) {
  t.test(`what ${name} sees`, async (t) => {
    const [kind] = name.split(' ')
    const visible = posts.filter(({ seenBy }) => kind === 'owner' || seenBy.includes(kind))
    const audiences = visible.map(({ audience }) => audience)
    const missing = await read(`${ann.id}/objects/1`)
    const found = {}
    for (const [index, { audience, id, create, deleted }] of posts.entries()) {
      // Each reader meets each type on some post, and each post is met in each type by some reader.
      const accept = TYPES[(index + name.length) % TYPES.length]
      const routes = [id, create.id, `${id},likes`, `${id},shares?page=first`, `${id},replies`, deleted]
      found[audience] = await Promise.all(routes.map(async (url) => (await read(url, { accept })).status))
    }
    const statuses = (audience) => (audiences.includes(audience) ? [200, 200, 200, 200, 200, 410] : Array(6).fill(404))
    t.strictSame(found, Object.fromEntries(posts.map(({ audience }) => [audience, statuses(audience)])))
    const hidden = await read(posts.at(-1).id)
    if (kind !== 'owner') t.equal(hidden.text.replace(/\d{22}/, '1'), missing.text, 'hidden is the same as missing')

    const lists = [ann.featured, ann.liked, ...(kind === 'blocked' ? [] : [root.replies, root.shares])]
    for (const list of lists) {
      const items = visible.map((post) => (list === root.shares ? post.boost.id : post.id)).reverse()
      t.strictSame(await walk(read, list), { totalItems: items.length, items }, list)
    }
    const outbox = await walk(read, ann.outbox)
    const text = JSON.stringify(outbox.items)
    t.equal(outbox.totalItems, outbox.items.length)
    t.strictSame(secretsIn(text), audiences.toSorted())
    t.strictSame(
      posts.filter(({ id }) => text.includes(id)),
      visible,
      'not even the id of a hidden post shows',
    )
    t.equal(text.includes('"Block"'), kind === 'owner')
    t.notMatch(text, /"bto"|"bcc"|\/blind/)
    for (const accept of TYPES) {
      const { status, text } = await read(`${ann.outbox}?after=0`, { accept })
      t.strictSame([status, secretsIn(text).filter((audience) => !audiences.includes(audience))], [200, []], accept)
    }
    const timeline = JSON.stringify((await walk(read, `${server.url}public`)).items)
    t.strictSame(secretsIn(timeline), ['public'])
    t.equal((await read(ann.inbox)).status, kind === 'owner' ? 200 : name.endsWith('token') ? 403 : 401)
  })
}

t.test('an activity about a post does not show the post to more readers than it has', async (t) => {
  const { id } = posts.find(({ audience }) => audience === 'direct')
  const [spy, remote] = [await Client.create(server, 'spy'), peer.actor('spy')]
  await ann.send({ type: 'Announce', object: id, to: PUBLIC, cc: spy.id })
  await signedFetch(spy.inbox, remote, { id: `${remote.id}/1`, type: 'Announce', actor: remote.id, object: id })
  await spy.send({ type: 'Listen', object: id })
  for (const list of [spy.inbox, spy.outbox, ann.outbox, `${server.url}public`]) {
    t.equal((await spy.items(list))[0].object, id, list)
  }
  t.equal((await spy.attempt({ type: 'Like', object: id })).status, 404)
  await signedFetch(ann.inbox, remote, { id: `${remote.id}/2`, type: 'Like', actor: remote.id, object: id })
  t.equal((await ann.request(`${id},likes`)).json.totalItems, 1, "only the owner's own Like counts")
})

t.test('`liked` names a post that we do not hold only if its server shows it to be public', async (t) => {
  const [fan, author] = [await Client.create(server, 'fan'), peer.actor('author')]
  const note = (name, to) => ({ id: `${author.id}/${name}`, type: 'Note', attributedTo: author.id, to })
  const notes = [
    peer.publish(note('open', PUBLIC)),
    peer.publish(note('closed', `${author.id}/followers`)),
    note('unserved', PUBLIC),
  ]
  for (const object of notes) t.match(await fan.send({ type: 'Like', object }), { object: object.id, to: [author.id] })
  t.strictSame(await walk(readers.anonymous, fan.liked), { totalItems: 1, items: [notes[0].id] })
  t.equal((await fan.items(fan.liked)).length, 3)
})

t.test("while a signer's key is out of reach, what is hidden and what is missing are both 503", async (t) => {
  const away = peer.actor('away')
  peer.documents.set('/users/away', (_, response) => response.writeHead(503).end())
  const answers = []
  for (const url of [root.id, (await ann.note({ to: away.id })).id, `${ann.id}/objects/1`]) {
    answers.push(await answerOf(signedFetch(url, away)))
  }
  t.strictSame(
    answers.map(({ status }) => status),
    [200, 503, 503],
  )
  t.equal(answers[1].text.replace(/\d{22}/, '1'), answers[2].text)
})
