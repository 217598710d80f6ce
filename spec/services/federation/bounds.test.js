// Databases: sqlite, postgres
import { Dispatch } from '#services/federation/delivery/dispatch'
import { Inbox } from '#services/federation/inbox/inbox'
import { StrangerQuota } from '#services/federation/inbox/stranger-quota'
import { PUBLIC } from '#services/federation/vocabulary/document'
import { upsertFollow } from '#services/store/federation/follows'
import { pruneStrangers } from '#services/store/transport/remote-actors'
import { Client } from '../../support/actors.js'
import { TestClock } from '../../support/clock.js'
import { RemotePeer } from '../../support/remote-peer.js'
import { startServer } from '../../support/server.js'
import t from '../../support/tap.js'

const QUOTA = 60_000
const DAY = 86_400_000
const [near, far] = [await RemotePeer.start(t), await RemotePeer.start(t)]
const [friend, guest, flooder] = [far.actor('friend'), near.actor('guest'), far.actor('flooder')]
let serial = 0

const newId = ({ id }) => `${id}/things/${++serial}`
const noteBy = (actor, more) => ({ id: newId(actor), type: 'Note', attributedTo: actor.id, to: PUBLIC, ...more })

/** A server with the open actor `ann`, and an inbox with a small quota. Nothing is delivered. */
async function setUp(t, options) {
  const clock = new TestClock()
  const server = await startServer(t, {}, { clock })
  const { federation, store, workers } = server.services
  await Promise.all(workers.map((worker) => worker.stop()))
  const ann = await Client.create(server, 'ann', options)
  const warnings = []
  federation.outbox.options.logger = { warn: (facts) => warnings.push(facts) }
  const parts = { dispatch: new Dispatch(federation.deliveries), quota: new StrangerQuota(federation.iris, QUOTA) }
  const inbox = new Inbox({ ...federation, store, ...parts })
  const send = async (signer, type, object) => {
    const activity = { id: newId(signer), type, actor: signer.id, object, content: 'x'.repeat(1500) }
    await inbox.receive({ activity, signer, recipient: ann.actor })
    return activity
  }
  const rows = (table) => store.sql.selectFrom(table).selectAll().execute()
  const holds = async ({ id }) => (await rows('documents')).some(({ iri }) => iri === id)
  const flood = async (next = () => ['Create', noteBy(flooder)], times = 30) => {
    for (let count = 0; count < times; count++) await send(flooder, ...next())
  }
  return { ...federation, store, clock, ann, send, rows, holds, flood, warnings }
}

t.test('whatever strangers send, the store stops growing', async (t) => {
  const { ann, flood, rows, warnings } = await setUp(t)
  const post = await ann.note()
  const floods = {
    posts: () => ['Create', noteBy(flooder)],
    'private replies': () => ['Create', noteBy(flooder, { inReplyTo: post.id, to: [ann.id, newId(flooder)] })],
    'Updates of what never came': () => ['Update', noteBy(flooder)],
    'Deletes of what never came': () => ['Delete', newId(flooder)],
    'Undos of what never came': () => ['Undo', newId(flooder)],
    Likes: () => ['Like', post.id],
    Follows: () => ['Follow', ann.id],
    Flags: () => ['Flag', ann.id],
  }
  const tables = ['documents', 'collection_items', 'collection_sizes', 'stranger_activities', 'stranger_hosts']
  const sizes = () => Promise.all(tables.map(async (table) => (await rows(table)).length))
  for (const [name, next] of Object.entries(floods)) {
    await flood(next)
    const before = await sizes()
    await flood(next, 10)
    t.strictSame(await sizes(), before, name)
  }
  const [{ bytes }] = await rows('stranger_hosts')
  t.ok(bytes <= QUOTA, 'no more is dropped than must be')
  t.ok(bytes > 0.9 * QUOTA, 'no more is dropped than must be')
  const listed = (await ann.request(ann.inbox)).json.totalItems
  t.equal(listed, (await rows('stranger_activities')).length + 1, 'what is charged, and the Like of a follower')
  t.equal((await ann.request(post.id)).status, 200)
  t.equal(warnings[0].content.length, 1000, 'the log has only the start of a report')
})

t.test("a flood pushes out its own host's oldest, and nothing of those who are followed", async (t) => {
  const { ann, send, flood, holds } = await setUp(t)
  const beforeFollowing = await send(friend, 'Create', noteBy(friend))
  await send(friend, 'Accept', (await ann.send({ type: 'Follow', object: friend.id })).id)
  const followed = await send(friend, 'Create', noteBy(friend))
  const fromElsewhere = await send(guest, 'Create', noteBy(guest))
  const oldest = await send(flooder, 'Create', noteBy(flooder))
  await flood()
  const newest = await send(flooder, 'Create', noteBy(flooder))
  const kept = (activities) => Promise.all(activities.flatMap((one) => [holds(one), holds(one.object)]))
  t.strictSame(await kept([beforeFollowing, followed, fromElsewhere, newest]), Array(8).fill(true))
  t.strictSame(await kept([oldest]), [false, false])
})

t.test("a follower's likes, shares and replies outlast a flood, within a bound of their own", async (t) => {
  const { ann, send, flood, holds, rows } = await setUp(t)
  const post = await ann.note()
  const react = async (actor) => [
    await send(actor, 'Like', post.id),
    await send(actor, 'Announce', post.id),
    (await send(actor, 'Create', noteBy(actor, { inReplyTo: post.id }))).object,
  ]
  await send(friend, 'Follow', ann.id)
  const reactions = await react(friend)
  await send(friend, 'Update', { ...reactions[2], content: 'edited' })
  const aside = await send(friend, 'Create', noteBy(friend))
  await react(flooder)
  await flood()
  const lists = () => Promise.all([post.likes, post.shares, post.replies].map((iri) => ann.items(iri)))
  t.strictSame(
    await lists(),
    reactions.map(({ id }) => [id]),
  )
  t.notOk(await holds(aside), 'its other posts do not')

  await send(flooder, 'Follow', ann.id)
  const replies = () => ['Create', noteBy(flooder, { inReplyTo: post.id })]
  await flood(replies, 40)
  const { length } = await rows('documents')
  await flood(replies, 10)
  t.equal((await rows('documents')).length, length, 'a follower cannot fill the disk')
  t.strictSame(await Promise.all(reactions.map(holds)), [true, true, true], "nor push out another's")
})

t.test('a follow outlasts its Follow, and can still be undone', async (t) => {
  const { ann, send, flood, holds } = await setUp(t)
  for (const naming of [({ id }) => id, ({ type, object }) => ({ type, object })]) {
    const follow = await send(flooder, 'Follow', ann.id)
    await flood()
    t.strictSame([await holds(follow), await ann.items(ann.followers)], [false, [flooder.id]])
    await send(flooder, 'Undo', naming(follow))
    t.strictSame(await ann.items(ann.followers), [])
  }
})

t.test('at most 1,000 requests wait for an actor', async (t) => {
  const { ann, send, store } = await setUp(t, { profile: { manuallyApprovesFollowers: true } })
  await store.write(async (transaction) => {
    for (let count = 0; count < 999; count++) {
      await upsertFollow(transaction, { follower: newId(flooder), followed: ann.id, activity: '', created_at: 0 })
    }
  })
  await send(guest, 'Follow', ann.id)
  await t.rejects(send(friend, 'Follow', ann.id), { kind: 'forbidden', message: /1000 requests/ })
  await t.resolves(send(guest, 'Follow', ann.id), 'one who waits may ask again')
})

t.test('an actor has at most 250,000 followers', async (t) => {
  const { ann, send, store } = await setUp(t)
  const size = { collection: ann.followers, scope: 'public', size: 249_999 }
  await store.write(({ sql }) => sql.insertInto('collection_sizes').values(size).execute())
  await send(guest, 'Follow', ann.id)
  await t.rejects(send(friend, 'Follow', ann.id), { kind: 'forbidden', message: /250000 followers/ })
})

t.test('a remote actor is pruned unless it follows or is followed', async (t) => {
  const { ann, send, store, peers, rows } = await setUp(t)
  for (const { id } of [friend, guest, flooder]) await peers.actor(id)
  await ann.send({ type: 'Follow', object: friend.id })
  const follow = await send(guest, 'Follow', ann.id)
  await ann.note({ to: flooder.id })
  const left = async () => {
    await store.write((transaction) => pruneStrangers(transaction, 0))
    return (await rows('remote_actors')).map(({ iri }) => iri).sort()
  }
  t.strictSame(await left(), [friend.id, guest.id].sort())
  await send(guest, 'Undo', follow.id)
  t.strictSame(await left(), [friend.id])
})

t.test('an idempotency key is kept for seven days', async (t) => {
  const { ann, clock, rows } = await setUp(t)
  const post = async (key) => (await ann.send({ type: 'Note' }, { 'idempotency-key': key })).id
  const first = await post('a')
  clock.advance(7 * DAY)
  await post('b')
  t.equal(await post('a'), first)
  clock.advance(1)
  await post('c')
  t.strictSame((await rows('idempotency_keys')).map(({ key }) => key).sort(), ['b', 'c'])
})
