// Databases: sqlite, postgres if thorough
import { answerOf, Client } from '../../support/actors.js'
import { startServer } from '../../support/server.js'
import t from '../../support/tap.js'

const server = await startServer(t)
const [ann, bob] = await Promise.all(['ann', 'bob'].map((name) => Client.create(server, name)))
const [direct, deleted] = [await ann.note({ to: bob.id }), await ann.note({ to: bob.id })]
await ann.send({ type: 'Delete', object: deleted.id })

for (const [what, status, ask] of [
  ["a stranger's request for a direct post", 404, () => answerOf(fetch(direct.id))],
  ['the same in a browser', 404, () => answerOf(fetch(direct.id, { headers: { accept: 'text/html' } }))],
  ["a deleted direct post, for its recipient's eyes", 410, () => bob.request(deleted.id)],
  ['an inbox without a token', 401, () => answerOf(fetch(ann.inbox))],
  ['an actor yet to be created', 404, () => answerOf(fetch(`${server.url}.well-known/webfinger?resource=acct:c@d`))],
  ['a file yet to be uploaded', 404, () => answerOf(fetch(`${server.url}media/ann/a.png`))],
  ['a calendar yet to be saved', 404, () => answerOf(fetch(`${server.url}calendars/ann/a.ics`))],
  ['an unknown path', 404, () => answerOf(fetch(`${server.url}nothing`))],
]) {
  t.test(`no cache may store the error for ${what}`, async (t) => {
    const answer = await ask()
    t.strictSame([answer.status, answer.headers.get('cache-control')], [status, 'no-store'])
  })
}
