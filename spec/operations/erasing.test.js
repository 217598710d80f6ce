import { execFileSync } from 'node:child_process'
import { Client } from '../support/actors.js'
import { configFile, turnout } from '../support/command.js'
import { startServer } from '../support/server.js'
import { sqliteSettings } from '../support/store.js'
import t from '../support/tap.js'
import { until } from '../support/until.js'

const SECRET = 'The key is under the mat. '

/** Another process reads the files, since closing one here would drop SQLite's locks on it. */
function isOnDisk({ settings }) {
  return execFileSync('sh', ['-c', 'cat turnout.db*'], { cwd: settings.storage_root, maxBuffer: 2 ** 26 }).includes(
    SECRET,
  )
}

async function withPrivatePosts(t) {
  const server = await startServer(t, sqliteSettings())
  const ann = await Client.create(server, 'ann')
  const posts = []
  for (const times of [1, 2000]) {
    posts.push((await ann.send({ type: 'Note', to: ann.followers, content: SECRET.repeat(times) })).object.id)
  }
  t.ok(isOnDisk(server))
  return { server, ann, posts }
}

t.test("a deleted post's text leaves the database and its log, once no backup is reading", async (t) => {
  const { server, ann, posts } = await withPrivatePosts(t)
  await server.services.store.snapshot(async () => {
    for (const object of posts) await ann.send({ type: 'Delete', object })
    // A command that writes tries to empty the log as it ends.
    t.equal((await turnout(['-c', configFile(server.settings), 'token', 'add', 'ann', 'bot'])).code, 0)
    t.ok(isOnDisk(server))
  })
  await t.resolves(until(() => !isOnDisk(server), 'the text to be gone'))
})

t.test('what a command deletes beside a server leaves them too', async (t) => {
  const { server } = await withPrivatePosts(t)
  t.equal((await turnout(['-c', configFile(server.settings), 'actor', 'delete', 'ann'])).code, 0)
  await t.resolves(until(() => !isOnDisk(server), 'the text to be gone'))
})
