import t from 'tap'
import { PUBLIC } from '#services/federation/vocabulary/document'
import { parseNodeInfo, vocab } from '../peers/fedify.js'
import { Client, settled } from '../support/actors.js'
import { configFile, startCommand, turnout } from '../support/command.js'
import { FedifyPeer } from '../support/fedify.js'
import { startServer } from '../support/server.js'
import { until } from '../support/until.js'

const everyone = new URL(PUBLIC)
const server = await startServer(t)

for (const scheme of ['cavage', 'rfc9421']) {
  t.test(`Turnout and Fedify federate, signing by ${scheme}`, async (t) => {
    const fedify = await FedifyPeer.start(t, scheme)
    const ann = await Client.create(server, `ann-${scheme}`, { inboxPolicy: 'followers', profile: { name: 'Ann' } })
    const bob = fedify.bob.href
    const annThere = await fedify.lookUp(ann.id)
    const bobSends = (type, values, options) => fedify.send(annThere, type, values, options)
    const count = async (collection) => (await ann.request(collection)).json.totalItems
    const shown = async ({ id }) => (await ann.items(ann.inbox)).find((item) => item.id === id.href)
    t.match(annThere, { name: 'Ann', preferredUsername: ann.actor.name, manuallyApprovesFollowers: false })

    const bobsFollow = await bobSends('Follow', { object: annThere.id })
    t.equal((await fedify.next('Accept')).objectId.href, bobsFollow.id.href, 'bob follows ann')
    t.strictSame(await ann.items(ann.followers), [bob])

    t.equal(await server.services.federation.peers.locate(fedify.handle), bob, "WebFinger finds bob's IRI")
    const annsFollow = await ann.send({ type: 'Follow', object: bob })
    await bobSends('Accept', { object: await fedify.next('Follow') })
    t.strictSame(await ann.items(ann.following), [bob], 'ann follows bob')

    const note = await ann.note({ content: '<p>Grüße</p>', cc: ann.followers, tag: { type: 'Hashtag', name: '#hi' } })
    const noteThere = await (await fedify.next('Create')).getObject()
    t.strictSame(
      [noteThere.id.href, noteThere.content, noteThere.toId.href],
      [note.id, note.content, PUBLIC],
      'ann posts',
    )
    t.type((await noteThere.getTags().next()).value, vocab.Hashtag)

    const secret = await ann.note({ to: ann.followers })
    await fedify.next('Create')
    t.equal((await fedify.lookUp(secret.id)).content, 'Hello', "bob's signed GET reads what is for followers")
    t.equal((await fetch(secret.id)).status, 404)

    const addressed = { to: everyone, cc: annThere.id }
    const reply = fedify.note('reply', { content: 'Hi', replyTarget: noteThere.id, ...addressed })
    const create = await bobSends('Create', { object: reply, ...addressed }, { preferSharedInbox: true })
    t.strictSame(await ann.items(`${note.id},replies`), [reply.id.href], 'bob replies, by the shared inbox')
    t.equal((await server.services.federation.peers.fetch(reply.id.href)).content, 'Hi', 'Fedify takes our signed GET')
    await bobSends('Update', { object: reply.clone({ content: 'Hi again' }), ...addressed })
    t.equal((await shown(create)).object.content, 'Hi again', 'bob edits')

    for (const [type, part] of [
      ['Like', 'likes'],
      ['Announce', 'shares'],
    ]) {
      const his = await bobSends(type, { object: noteThere.id, ...addressed })
      t.equal(await count(`${note.id},${part}`), 1, `bob's ${type} counts`)
      await bobSends('Undo', { object: his, ...addressed })
      t.equal(await count(`${note.id},${part}`), 0, `bob undoes his ${type}`)

      const hers = await ann.send({ type, object: reply.id.href, to: PUBLIC, cc: ann.followers })
      t.equal((await fedify.next(type)).objectId.href, reply.id.href, `ann's ${type} arrives`)
      await ann.send({ type: 'Undo', object: hers.id })
      t.type(await (await fedify.next('Undo')).getObject(), vocab[type], `ann undoes her ${type}`)
    }

    await ann.note({ inReplyTo: reply.id.href, cc: bob, tag: { type: 'Mention', href: bob } })
    t.equal((await (await fedify.next('Create')).getObject()).replyTargetId.href, reply.id.href, 'ann replies')
    await ann.send({ type: 'Update', object: { id: note.id, content: 'Edited' } })
    t.equal((await (await fedify.next('Update')).getObject()).content, 'Edited', 'ann edits')

    await bobSends('Delete', { object: new vocab.Tombstone({ id: reply.id }), ...addressed })
    t.strictSame(await ann.items(`${note.id},replies`), [], 'bob deletes')
    await ann.send({ type: 'Delete', object: note.id })
    t.equal((await fedify.next('Delete')).objectId.href, note.id, 'ann deletes')

    await bobSends('Update', { object: await fedify.profile(fedify.context, 'Robert'), to: everyone })
    t.equal((await server.services.federation.peers.known(bob)).document.name, 'Robert', 'bob changes his profile')

    await bobSends('Undo', { object: bobsFollow })
    t.strictSame(await ann.items(ann.followers), [], 'bob unfollows')
    await ann.send({ type: 'Undo', object: annsFollow.id })
    t.equal((await fedify.next('Undo')).objectId.href, annsFollow.id, 'ann unfollows')

    await settled(server)
    t.strictSame(await server.services.federation.deliveries.list(), [], 'no delivery failed')
    t.strictSame([...fedify.schemesTaken], [scheme])
  })
}

t.test("Fedify's strict reader takes our NodeInfo", async (t) => {
  const json = await (await fetch(new URL('/.well-known/nodeinfo/2.1', server.url))).json()
  t.match(parseNodeInfo(json), { software: { name: 'turnout' }, protocols: ['activitypub'] })
})

t.test('an acknowledged post arrives though the peer was down and our server was killed', async (t) => {
  const fedify = await FedifyPeer.start(t)
  const first = await startServer(t)
  const ann = await Client.create(first, 'ann')
  await fedify.send(await fedify.lookUp(ann.id), 'Follow', { object: new URL(ann.id) })
  await settled(first)
  await first.close()
  const config = ['-c', configFile(first.settings)]
  const queue = async (...flags) => JSON.parse((await turnout(['queue', '--json', ...flags, ...config])).stdout)

  const doomed = await startCommand(t, config)
  fedify.isDown = true
  const notes = [await ann.note({ cc: ann.followers }), await ann.note({ cc: ann.followers })]
  await doomed.stop('SIGKILL')
  const waiting = { to: `${fedify.url}inbox`, state: 'waiting' }
  t.match(await queue('--retry'), [waiting, waiting], '`turnout queue` shows them')

  fedify.isDown = false
  const second = await startServer(t, first.settings)
  await until(() => fedify.received.length === 3)
  t.strictSame(
    fedify.received.slice(1).map(({ objectId }) => objectId.href),
    notes.map(({ id }) => id),
    'in order',
  )
  await settled(second)
  t.strictSame(await queue(), [])
})
