// Databases: sqlite, postgres
import { PUBLIC } from '#services/federation/vocabulary/document'
import { insertItem } from '#services/store/federation/collections'
import { Client } from '../../support/actors.js'
import { RemotePeer } from '../../support/remote-peer.js'
import { startServer } from '../../support/server.js'
import t from '../../support/tap.js'
import { until } from '../../support/until.js'

const FOLLOWERS = 150

/** An actor with many followers at one peer. Nothing is delivered. */
async function setUp(t) {
  const [server, peer] = [await startServer(t), await RemotePeer.start(t)]
  const { store, workers, federation } = server.services
  await Promise.all(workers.map((worker) => worker.stop()))
  const ann = await Client.create(server, 'ann')
  await store.write(async (transaction) => {
    for (let number = 0; number < FOLLOWERS; number++) {
      const follower = `${peer.url}users/${number}`
      const follow = { follower, followed: ann.id, activity: `${follower}/follow`, accepted: 1, created_at: number }
      await transaction.sql.insertInto('follows').values(follow).execute()
      await insertItem(transaction, ann.followers, follower, ['public'])
    }
  })
  const followers = async () => (await ann.request(ann.followers)).json.totalItems
  const block = { type: 'Block', object: peer.url }
  /** Commits the Block and no more, as a process does that is killed then. */
  const beginBlock = async () => {
    const draft = await federation.outbox.prepare(ann.actor, block)
    return store.write((transaction) => federation.outbox.apply(transaction, draft))
  }
  return { ...federation, server, store, ann, followers, block, beginBlock }
}

t.test(
  'other writes go on while the follows of a blocked domain are ended, and the block holds for them',
  async (t) => {
    const { ann, store, outbox, deliveries, followers, block } = await setUp(t)
    await ann.note()
    const count = async (table) => (await store.sql.selectFrom(table).selectAll().execute()).length
    const blocking = ann.send(block)
    await until(() => count('blocks'))
    await outbox.publish(ann.actor, { type: 'Note', to: PUBLIC })
    t.ok((await count('follows')) > 0, 'the post did not wait for the last follow')
    await blocking
    t.strictSame([await followers(), (await deliveries.list()).length], [0, FOLLOWERS], 'a Reject each, and no post')
  },
)

t.test('a block that was cut off is finished at the next start', async (t) => {
  const { server, followers, beginBlock } = await setUp(t)
  await beginBlock()
  t.strictSame(await followers(), FOLLOWERS)
  await server.close()
  await startServer(t, server.settings)
  // A busy machine may need longer for all of them than one wait allows.
  for (const most of [120, 90, 60, 30, 0]) await until(async () => (await followers().catch(() => FOLLOWERS)) <= most)
})

t.test('a block that is lifted before it is finished ends no more follows', async (t) => {
  const { ann, outbox, followers, beginBlock } = await setUp(t)
  const { iri } = await beginBlock()
  await ann.send({ type: 'Undo', object: iri })
  await outbox.finisher.finish(iri)
  t.strictSame(await followers(), FOLLOWERS)
})

t.test('deleting an actor takes fewer statements than it has followers', async (t) => {
  const { ann, store, profiles } = await setUp(t)
  let statements = 0
  const counter = { transformQuery: ({ node }) => ++statements && node, transformResult: async ({ result }) => result }
  const write = store.write.bind(store)
  store.write = (work) =>
    write((transaction) => work(Object.assign(transaction, { sql: transaction.sql.withPlugin(counter) })))
  await profiles.delete(ann.actor)
  store.write = write
  t.ok(statements > 0, `${statements} statements`)
  t.ok(statements < FOLLOWERS, `${statements} statements`)
  t.strictSame(await store.sql.selectFrom('follows').selectAll().execute(), [])
})
