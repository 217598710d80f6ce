// Databases: sqlite, postgres
import { PUBLIC } from '#services/federation/vocabulary/document'
import { Client, settled } from '../../support/actors.js'
import { RemotePeer, signedFetch } from '../../support/remote-peer.js'
import { startServer } from '../../support/server.js'
import t from '../../support/tap.js'
import { until } from '../../support/until.js'

const server = await startServer(t)
const { deliveries, profiles } = server.services.federation
let actors = 0

/** A new local actor with one follower, whose inbox then refuses everything. */
async function setUp(t) {
  const peer = await RemotePeer.start(t)
  const [ann, bob] = [await Client.create(server, `ann${++actors}`), peer.actor('bob')]
  const from = (sender, activity) =>
    signedFetch(ann.inbox, sender, { id: `${sender.id}/${activity.type}`, actor: sender.id, ...activity })
  peer.answer = () => 422
  await from(bob, { type: 'Follow', object: ann.id })
  return { peer, ann, bob, from }
}

const edit = (ann, { id }, content) => ann.send({ type: 'Update', object: { id, content } })

/** A stranger's reply, which is forwarded to the follower. */
async function forwardedReply(t, { ann, from }) {
  const cy = (await RemotePeer.start(t)).actor('cy')
  const reply = {
    id: `${cy.id}/reply`,
    type: 'Note',
    attributedTo: cy.id,
    inReplyTo: (await ann.note()).id,
    to: PUBLIC,
    cc: ann.followers,
  }
  await from(cy, { type: 'Create', object: reply })
  return { cy, reply }
}

const cases = {
  'a Delete cancels the Create, Updates and pin': [
    'Accept Delete',
    async ({ ann }) => {
      const note = await ann.note()
      await edit(ann, note, 'Edited')
      await ann.send({ type: 'Add', object: note.id, target: ann.featured })
      await settled(server)
      await ann.send({ type: 'Delete', object: note.id })
    },
  ],
  'an Update cancels earlier ones': [
    'Accept Update',
    async ({ ann }) => {
      for (const name of ['Old', 'New']) await ann.send({ type: 'Update', object: { id: ann.id, name } })
    },
  ],
  'an Undo cancels its activity': [
    'Accept Undo',
    async ({ ann, bob }) => {
      await ann.send({ type: 'Undo', object: (await ann.send({ type: 'Follow', object: bob.id })).id })
    },
  ],
  'a Remove cancels the Add': [
    'Accept Create Remove',
    async ({ ann }) => {
      const { id } = await ann.note()
      for (const type of ['Add', 'Remove']) await ann.send({ type, object: id, target: ann.featured })
    },
  ],
  'a Dislike cancels the Like': [
    'Accept Dislike',
    async ({ ann, bob }) => {
      for (const type of ['Like', 'Dislike']) await ann.send({ type, object: `${bob.id}/note`, to: bob.id })
    },
  ],
  'a Reject cancels the Accept': ['Reject', ({ ann, bob }) => ann.send({ type: 'Reject', object: `${bob.id}/Follow` })],
  "an actor's deletion cancels all but retractions": [
    'Delete Delete',
    async ({ ann }) => {
      await ann.note()
      await ann.send({ type: 'Delete', object: (await ann.note()).id })
      await profiles.delete(ann.actor)
    },
  ],
  "another server's Delete cancels what we forward": [
    'Accept Create',
    async (scene, t) => {
      const { cy, reply } = await forwardedReply(t, scene)
      await scene.from(cy, { type: 'Delete', object: reply.id })
    },
  ],
  "the deletion of another server's actor cancels what we forward": [
    'Accept Create',
    async (scene, t) => {
      const { cy } = await forwardedReply(t, scene)
      await scene.from(cy, { type: 'Delete', object: cy.id })
    },
  ],
}

for (const [name, [expected, act]] of Object.entries(cases)) {
  t.test(name, async (t) => {
    const scene = await setUp(t)
    await act(scene, t)
    await settled(server)
    scene.peer.answer = () => 202
    await deliveries.retry()
    await settled(server)
    t.strictSame(scene.peer.delivered.map(({ activity }) => activity.type).join(' '), expected)
  })
}

t.test('an attempt that has begun is not repeated once it is cancelled', async (t) => {
  const { peer, ann } = await setUp(t)
  await settled(server)
  let answer
  peer.answer = () => new Promise((resolve) => (answer = resolve))
  const note = await ann.note()
  await until(() => answer)
  await ann.send({ type: 'Delete', object: note.id })
  peer.answer = () => 202
  answer(503)
  await settled(server)
  t.strictSame(
    peer.delivered.map(({ activity }) => activity.type),
    ['Delete'],
  )
})

t.test('a Create that is tried again after an edit has the new text', async (t) => {
  const { peer, ann } = await setUp(t)
  const note = await ann.note()
  await settled(server)
  peer.answer = () => 202
  await edit(ann, note, 'Edited')
  await settled(server)
  await deliveries.retry()
  const create = await until(() => peer.delivered.find(({ activity }) => activity.type === 'Create'))
  t.strictSame(create.activity.object.content, 'Edited')
})
