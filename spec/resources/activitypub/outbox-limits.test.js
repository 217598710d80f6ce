import { Client } from '../../support/actors.js'
import { startServer } from '../../support/server.js'
import t from '../../support/tap.js'

const server = await startServer(t)
const ann = await Client.create(server, 'ann')
const people = (length) => Array.from({ length }, (_, n) => `${server.url}actors/nobody${n}`)
const nested = (levels) => (levels === 0 ? 'x' : { type: 'Note', 'https://example.org/part': nested(levels - 1) })

t.test('the outbox refuses what inboxes would, and keeps nothing of it', async (t) => {
  for (const [properties, expected, cause] of [
    [{ to: people(1010) }, 422, /1010 recipients/],
    [{ content: 'x'.repeat(2 ** 20 - 100) }, 413, /what the server adds/],
    [nested(64), 422, /As it is delivered/],
  ]) {
    const { status, text } = await ann.attempt({ type: 'Note', to: 'as:Public', ...properties })
    t.strictSame([status, cause.test(text)], [expected, true], String(cause))
  }
  t.strictSame((await ann.items(ann.outbox)).length, 0)
})

t.test('blind recipients do not count, since inboxes do not see them', async (t) => {
  t.strictSame((await ann.attempt({ type: 'Note', to: people(1000), bcc: people(1010) })).status, 201)
})
