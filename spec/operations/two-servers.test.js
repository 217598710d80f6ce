// Databases: postgres
import { request } from 'node:http'
import { settled } from '../support/actors.js'
import { configFile, startCommand } from '../support/command.js'
import { freePort } from '../support/loopback.js'
import { wav } from '../support/media-files.js'
import { administer } from '../support/postgres.js'
import { startServer } from '../support/server.js'
import { postgresSettings } from '../support/store.js'
import t from '../support/tap.js'
import { allItems, createsAt, followedServer } from '../support/traffic.js'
import { until } from '../support/until.js'

// The first server runs in this process, and the second in one of its own. They share a database and a media folder.
const { server, ann, peer } = await followedServer(t, await postgresSettings())
const port = await freePort()
const second = await startCommand(t, ['-c', configFile({ ...server.settings, http: { host: '127.0.0.1', port } })])
const roots = [server.url, `http://127.0.0.1:${port}/`]

async function post(root, content) {
  const body = JSON.stringify({ type: 'Note', to: ann.followers, content })
  const headers = { 'content-type': 'application/activity+json' }
  return (await ann.request(`${root}actors/ann/outbox`, { method: 'POST', body, headers })).json.id
}

t.test('under concurrent posts, each activity is delivered once, in the order of the outbox', async (t) => {
  const ids = await Promise.all(Array.from({ length: 60 }, (_, index) => post(roots[index % 2], `Post ${index}`)))
  await settled(server)
  const outbox = (await allItems(ann, ann.outbox)).filter(({ type }) => type === 'Create').map(({ id }) => id)
  t.strictSame(outbox.toSorted(), ids.toSorted())
  t.strictSame(createsAt(peer), outbox)
})

t.test('of many PUTs with the same If-Match, one wins', async (t) => {
  const put = (root, tone, headers) =>
    ann.request(`${root}media/ann/a.wav`, { method: 'PUT', body: wav(1000, tone), headers })
  await put(roots[0], 'first')
  for (const round of [1, 2, 3]) {
    const headers = { 'if-match': (await ann.request(`${roots[1]}media/ann/a.wav`)).headers.get('etag') }
    const tones = Array.from({ length: 12 }, (_, index) => `${round}.${index} `)
    const answers = await Promise.all(tones.map((tone, index) => put(roots[index % 2], tone, headers)))
    t.equal(answers.filter(({ status }) => status === 412).length, 11)
    const winner = tones[answers.findIndex(({ status }) => status < 300)]
    const stored = await (await fetch(`${roots[0]}media/ann/a.wav`)).arrayBuffer()
    t.ok(wav(1000, winner).equals(Buffer.from(stored)))
  }
})

t.test('more slow uploads than there are connections hold up nothing else', async (t) => {
  const sound = wav()
  const headers = { authorization: `Bearer ${ann.token}`, 'content-length': sound.length }
  const uploads = Array.from({ length: 30 }, (_, index) => {
    const upload = request(`${roots[0]}media/ann/slow-${index}.wav`, { method: 'PUT', headers, agent: false })
    upload.write(sound.subarray(0, 100))
    const status = new Promise((resolve) => upload.on('response', (response) => resolve(response.resume().statusCode)))
    return { upload, status }
  })
  const held =
    "select from pg_locks, pg_database d where locktype = 'advisory' and d.oid = database and datname = current_database()"
  await until(async () => (await administer(held, server.settings.database_url)).length >= 30, 'the locks to be held')
  t.equal((await ann.request(await post(roots[0], 'Meanwhile'))).status, 200)
  for (const { upload } of uploads) upload.end(sound.subarray(100))
  t.strictSame(new Set(await Promise.all(uploads.map(({ status }) => status))), new Set([201]))
  await settled(server)
})

t.test('when one is killed, the other finishes its deliveries', async (t) => {
  await server.close()
  peer.delivered.length = 0
  let isUnderWay = false
  peer.answer = () => new Promise(() => (isUnderWay = true))
  const ids = []
  for (const content of ['One', 'Two', 'Three']) ids.push(await post(roots[1], content))
  await until(() => isUnderWay, 'the second server to hold a lease')
  peer.answer = () => 202
  const survivor = await startServer(t, server.settings)
  await second.stop('SIGKILL')
  await settled(survivor)
  t.strictSame(createsAt(peer), ids)
})
