// Databases: sqlite, postgres if thorough
import { answerOf, Client, settled } from '../../support/actors.js'
import { freePort } from '../../support/loopback.js'
import { startServer } from '../../support/server.js'
import t from '../../support/tap.js'

const port = await freePort()
const underPath = { root_iri: `http://127.0.0.1:${port}/social/`, http: { host: '127.0.0.1', port } }
const [one, two, three] = await Promise.all([startServer(t), startServer(t, underPath), startServer(t)])
const quiet = () => settled(one, two, three)
const ids = (items) => items.map(({ id }) => id)
let pairs = 0

/** Two new actors with the default inbox policy, the second following the first. */
async function pair(there, options) {
  pairs++
  const ann = await Client.create(one, `ann${pairs}`, { inboxPolicy: 'followers', ...options })
  const bob = await Client.create(there, `bob${pairs}`, { inboxPolicy: 'followers' })
  return { ann, bob, follow: options ? undefined : await bob.follow(ann) }
}

for (const [where, there] of [
  ['on two servers', two],
  ['on one server', one],
]) {
  t.test(`actors ${where}`, async (t) => {
    t.test('follow each other, and stop', async (t) => {
      const { ann, bob, follow } = await pair(there)
      await ann.follow(bob)
      t.strictSame([await ann.items(ann.followers), await bob.items(bob.followers)], [[bob.id], [ann.id]])
      await ann.received(await bob.send({ type: 'Undo', object: follow.id }))
      t.strictSame([await ann.items(ann.followers), await bob.items(bob.following)], [[], []])
      t.strictSame(await ann.items(ann.following), [bob.id])
      t.equal((await bob.request(follow.id)).status, 410)
    })

    t.test('post, update and delete', async (t) => {
      const { ann, bob } = await pair(there)
      const create = await ann.send({ type: 'Note', content: 'one', summary: 'cw', to: ann.followers })
      t.match(await bob.received(create), { actor: ann.id, object: { content: 'one', attributedTo: ann.id } })
      const { id } = create.object
      const update = await bob.received(
        await ann.send({ type: 'Update', object: { id, content: 'two', summary: null } }),
      )
      t.match(update.object, { content: 'two', updated: /^\d{4}/, summary: undefined, to: [ann.followers] })
      await bob.received(await ann.send({ type: 'Delete', object: id }))
      t.match((await bob.received(create)).object, { id, type: 'Tombstone', content: undefined })
    })

    t.test('like, announce and reply, and take each back', async (t) => {
      const { ann, bob } = await pair(there)
      const note = await ann.note()
      const lists = () => Promise.all([note.likes, note.shares, note.replies].map((iri) => ann.items(iri)))
      await bob.send({ type: 'Like', object: note.id })
      const like = await bob.send({ type: 'Like', object: note.id })
      const boost = await bob.send({ type: 'Announce', object: note.id, to: 'as:Public' })
      const reply = await bob.note({ inReplyTo: note.id, cc: ann.id })
      await quiet()
      t.strictSame(await lists(), [[like.id], [boost.id], [reply.id]])
      t.strictSame(await bob.items(bob.liked), [note.id])
      await bob.send({ type: 'Undo', object: like.id })
      await bob.send({ type: 'Undo', object: { type: 'Announce', object: note.id } })
      await bob.send({ type: 'Delete', object: reply.id })
      await quiet()
      t.strictSame(await lists(), [[], [], []])
      t.strictSame(await bob.items(bob.liked), [])
    })

    t.test('turn a Like round with a Dislike', async (t) => {
      const { ann, bob } = await pair(there)
      const note = await ann.note()
      await ann.received(await bob.send({ type: 'Like', object: note.id }))
      await ann.received(await bob.send({ type: 'Dislike', object: note.id }))
      t.strictSame([await ann.items(note.likes), await bob.items(bob.liked)], [[], []])
    })

    t.test('wait for approval', async (t) => {
      const { ann, bob } = await pair(there, { profile: { manuallyApprovesFollowers: true } })
      const follow = await ann.received(await bob.send({ type: 'Follow', object: ann.id }))
      const early = await ann.send({ type: 'Note', to: ann.followers })
      t.strictSame(await ann.items(ann.followers), [])
      await bob.received(await ann.send({ type: 'Accept', object: follow.id }))
      t.strictSame([await ann.items(ann.followers), await bob.items(bob.following)], [[bob.id], [ann.id]])
      t.notOk(ids(await bob.items(bob.inbox)).includes(early.id))
      await bob.received(await ann.send({ type: 'Reject', object: follow.id }))
      t.strictSame([await ann.items(ann.followers), await bob.items(bob.following)], [[], []])
    })

    t.test('take back an Accept and an Add', async (t) => {
      const { ann, bob } = await pair(there)
      const [accept] = await ann.items(ann.outbox)
      const add = await ann.send({ type: 'Add', object: (await ann.note()).id, target: ann.featured })
      for (const { id } of [add, accept]) await bob.received(await ann.send({ type: 'Undo', object: id }))
      t.strictSame(
        [await ann.items(ann.featured), await ann.items(ann.followers), await bob.items(bob.following)],
        [[], [], []],
      )
    })

    t.test('reach blind recipients, and never name them', async (t) => {
      const { ann, bob } = await pair(there)
      const create = await ann.send({ type: 'Note', content: 'psst', bcc: bob.id })
      const update = await ann.send({ type: 'Update', object: { id: create.object.id, content: 'hush' } })
      const seen = [create, update, await bob.received(create), await bob.received(update)]
      t.equal(seen[3].object.content, 'hush')
      t.notMatch(JSON.stringify(seen), bob.id)
    })

    t.test('keep a stranger out under the policy followers', async (t) => {
      const { ann } = await pair(there)
      const stranger = await Client.create(there, `stranger${pairs}`)
      const note = await ann.note()
      await stranger.send({ type: 'Like', object: note.id })
      await stranger.note({ inReplyTo: note.id, cc: ann.id })
      await quiet()
      t.strictSame([await ann.items(note.likes), await ann.items(note.replies)], [[], []])
      t.notMatch(JSON.stringify(await ann.items(ann.inbox)), stranger.id)
    })

    t.test('block, which ends following although a neighbour shares the inbox, and unblock', async (t) => {
      const { ann, bob } = await pair(there)
      const neighbour = await Client.create(there, `neighbour${pairs}`)
      await neighbour.follow(ann)
      await ann.follow(bob)
      const block = await ann.send({ type: 'Block', object: bob.id, to: bob.id })
      await quiet()
      const create = await ann.send({ type: 'Note', to: ann.followers, cc: bob.id })
      await neighbour.received(await ann.send({ type: 'Note', to: ann.followers }))
      await bob.send({ type: 'Follow', object: ann.id })
      await quiet()
      t.strictSame([await ann.items(ann.followers), await ann.items(ann.following)], [[neighbour.id], []])
      const types = (await bob.items(bob.inbox)).filter(({ id }) => id !== create.id).map(({ type }) => type)
      t.strictSame(types.sort(), ['Accept', 'Follow', 'Reject', 'Undo'])
      await ann.send({ type: 'Undo', object: block.id })
      await t.resolves(bob.follow(ann))
    })

    t.test("forward a reply, and its Delete, to the author's followers", async (t) => {
      const { ann, bob } = await pair(there)
      const watchers = [
        await Client.create(three, `cy${pairs}`, { inboxPolicy: 'followers' }),
        await Client.create(one, `di${pairs}`),
      ]
      for (const watcher of watchers) await watcher.follow(ann)
      const note = await ann.note()
      const reply = await bob.send({
        type: 'Note',
        content: 're',
        inReplyTo: note.id,
        to: 'as:Public',
        cc: [ann.id, ann.followers],
      })
      for (const watcher of watchers)
        t.match(await watcher.received(reply), { actor: bob.id, object: { content: 're' } })
      const deletion = await bob.send({ type: 'Delete', object: reply.object.id })
      for (const watcher of watchers) t.equal((await watcher.received(deletion)).object.type, 'Tombstone')
    })

    t.test('hear of a changed profile, and of a deleted actor', async (t) => {
      const { ann, bob } = await pair(there)
      await ann.follow(bob)
      const update = await ann.send({ type: 'Update', object: { id: ann.id, name: 'Ann' } })
      t.match((await bob.received(update)).object, { id: ann.id, name: 'Ann', inbox: ann.inbox })
      const note = await bob.note()
      await bob.received(await ann.send({ type: 'Like', object: note.id }))
      const own = await ann.note()
      await one.services.federation.profiles.delete(ann.actor)
      await quiet()
      for (const list of [bob.followers, bob.following, note.likes])
        t.equal((await bob.request(list)).json.totalItems, 0, list)
      for (const iri of [ann.id, ann.outbox, own.id]) {
        t.match(await answerOf(fetch(iri)), { status: 410, json: { id: iri, type: 'Tombstone' } })
      }
      t.equal((await ann.attempt({ type: 'Note' })).status, 401)
    })

    t.test('read through the proxy what is addressed to them', async (t) => {
      const { ann, bob } = await pair(there)
      const proxy = (id) => bob.request(`${bob.id}/proxy`, { method: 'POST', body: new URLSearchParams({ id }) })
      t.match(await proxy((await ann.note({ to: ann.followers, content: 'for you' })).id), {
        json: { content: 'for you' },
      })
      t.equal((await proxy((await ann.note({ to: [] })).id)).status, 404)
      t.equal((await proxy(`acct:${ann.actor.name}@${new URL(one.url).host}`)).json.id, ann.id)
      t.match(await proxy(''), { status: 400, text: /id is missing/ })
    })
  })
}
