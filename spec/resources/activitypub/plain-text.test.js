import { PUBLIC } from '#services/federation/vocabulary/document'
import { Client } from '../../support/actors.js'
import { startServer } from '../../support/server.js'
import t from '../../support/tap.js'

const server = await startServer(t)
const [ann, bob, cy] = await Promise.all(['ann', 'bob', 'cy'].map((name) => Client.create(server, name)))
const plain = (content) => ({ content, mediaType: 'text/plain' })
const create = async (properties) => (await ann.send({ type: 'Note', ...properties })).object
const update = async (id, properties) => (await ann.send({ type: 'Update', object: { id, ...properties } })).object

t.test('a plain source gets the content and tags that the command makes', async (t) => {
  const text = '1 < 2, @bob #chess\n\nhttps://a.example/'
  const replyTo = (await cy.note()).id
  const { note } = await server.services.federation.composer.note(ann.actor, { text, replyTo })
  const posted = await create({ source: plain(text), to: PUBLIC, inReplyTo: replyTo })
  t.strictSame([posted.content, posted.tag, posted.source], [note.content, note.tag, plain(text)])
  t.strictSame(posted.cc, [cy.id, bob.id])
})

t.test('a mention does not widen a post that is not public', async (t) => {
  const { id, to, cc } = await create({ source: plain('About @cy'), to: bob.id })
  t.strictSame([to, cc, (await cy.request(id)).status], [[bob.id], undefined, 404])
})

t.test("the client's own content wins, and other sources are left alone", async (t) => {
  t.equal((await create({ source: plain('#a'), content: 'Mine' })).content, 'Mine')
  t.equal((await create({ source: { content: '*a*', mediaType: 'text/markdown' } })).content, undefined)
})

t.test('an Update keeps source and content in step', async (t) => {
  const emoji = { type: 'Emoji', name: ':rook:' }
  const { id } = await create({ source: plain('#old'), tag: emoji, to: PUBLIC })
  const edited = await update(id, { source: plain('#new') })
  t.match(edited.content, '>#new</a>')
  t.strictSame(
    edited.tag.map(({ name }) => name),
    [':rook:', '#new'],
  )
  t.strictSame((await update(id, { summary: 'Chess' })).source, plain('#new'))
  t.equal((await update(id, { content: '<p>By hand</p>' })).source, undefined)
  t.equal((await bob.attempt({ type: 'Update', object: { id, source: plain('Mine now') } })).status, 403)
})
