// Databases: sqlite, postgres
import { execFileSync, spawnSync } from 'node:child_process'
import { sql } from 'kysely'
import { answerOf } from '../support/actors.js'
import { configFile, startCommand } from '../support/command.js'
import { wav } from '../support/media-files.js'
import { administer, newDatabase } from '../support/postgres.js'
import { startRelay } from '../support/relay.js'
import { DATABASE } from '../support/store.js'
import t from '../support/tap.js'
import { allItems, createsAt, followedServer, noteFrom, sendToInbox } from '../support/traffic.js'
import { until } from '../support/until.js'

const LONG = 'word '.repeat(20_000)

/**
 * Breaks the store while posts arrive and a delivery waits, and mends it. Meanwhile every kind of write must get one of
 * `statuses`; afterwards, all that was acknowledged must be there and be delivered.
 */
async function survives(t, { server, ann, peer, fan }, { fail, mend, statuses }) {
  const acknowledged = []
  const post = async (content) => {
    const { status, json } = await ann.attempt({ type: 'Note', to: ann.followers, content })
    if (status === 201) acknowledged.push(json.id)
    return status
  }
  const upload = () => ann.request(`${server.url}media/ann/a.wav`, { method: 'PUT', body: wav(600_000) })
  const receive = (sender) => sendToInbox(ann.inbox, sender, noteFrom(sender, ann.id, LONG))
  let answer
  peer.answer = () => new Promise((resolve) => (answer = resolve))
  await post('before')
  await until(() => answer, 'a delivery to be under way')

  const during = Array.from({ length: 10 }, () => post(LONG))
  await Promise.race(during)
  await fail()
  peer.answer = () => 202
  answer(202)
  t.strictSame(
    (await Promise.all(during)).filter((status) => ![201, ...statuses].includes(status)),
    [],
  )
  await until(async () => (await post(LONG)) !== 201, 'the room that is left to be used up')
  const stranger = peer.actor('stranger', { summary: LONG })
  const refused = {
    post: await post(LONG),
    'inbox, from a known sender': (await receive(fan)).status,
    'inbox, from a sender whose key must be stored': (await receive(stranger)).status,
  }
  for (const [what, status] of Object.entries(refused)) t.ok(statuses.includes(status), `${what}: ${status}`)
  const uploaded = await upload()

  await mend()
  await until(async () => (await post('after')) === 201, 'the server to recover')
  t.equal((await ann.request(`${server.url}media/ann/a.wav`)).status, uploaded.status === 201 ? 200 : 404)
  t.equal((await receive(fan)).status, 202)
  const stored = (await allItems(ann, ann.outbox)).filter(({ type }) => type === 'Create').map(({ id }) => id)
  t.strictSame(
    acknowledged.filter((id) => !stored.includes(id)),
    [],
    'nothing acknowledged is lost',
  )
  await until(() => createsAt(peer).includes(stored.at(-1)), 'the deliveries to go on')
  t.strictSame([...new Set(createsAt(peer))], stored)
  return uploaded
}

if (DATABASE === 'sqlite') {
  t.test('a database that can take no more pages', async (t) => {
    const scene = await followedServer(t, { log_level: 'none' })
    const { store } = scene.server.services
    // The limit is the writing connection's. Setting it may share a commit with a write that fails.
    const limit = (pages) =>
      until(() =>
        store.write((writer) => sql.raw(`pragma max_page_count = ${pages}`).execute(writer.sql)).catch(() => false),
      )
    const fail = async () => {
      await limit(1)
      t.equal((await scene.ann.request(scene.ann.outbox)).status, 200, 'reading goes on')
    }
    await survives(t, scene, { fail, mend: () => limit(2 ** 30), statuses: [507] })
  })

  const skip = spawnSync('prlimit', ['--version']).status !== 0 && 'it needs prlimit'
  t.test('a process whose files cannot grow', { skip }, async (t) => {
    const scene = await followedServer(t, { log_level: 'none' })
    await scene.server.close()
    const { child } = await startCommand(t, ['-c', configFile(scene.server.settings)])
    const limit = (bytes) => execFileSync('prlimit', [`--pid=${child.pid}`, `--fsize=${bytes}:`])
    const outage = { fail: () => limit(1000), mend: () => limit('unlimited'), statuses: [503, 507] }
    t.equal((await survives(t, scene, outage)).status, 507)
  })
} else {
  t.test('a database that goes away', async (t) => {
    const relay = await startRelay(t, await newDatabase())
    const scene = await followedServer(t, { database_url: relay.url, log_level: 'none' })
    const fail = async () => {
      relay.cut()
      const { status, json } = await scene.ann.request(scene.ann.outbox)
      t.match([status, json.detail], [503, /^The database that database_url names cannot be reached/])
      const webFinger = `.well-known/webfinger?resource=${scene.ann.id}`
      for (const path of [webFinger, 'actors/ann', 'public', 'media/ann/a.wav', 'calendars/ann/hall.ics']) {
        for (const accept of ['*/*', 'text/html, */*;q=0.8']) {
          t.equal((await answerOf(fetch(scene.server.url + path, { headers: { accept } }))).status, 503, path)
        }
      }
    }
    t.equal((await survives(t, scene, { fail, mend: relay.mend, statuses: [503] })).status, 503)
  })

  t.test('a database that says its disk is full', async (t) => {
    const scene = await followedServer(t, { log_level: 'none' })
    const run = (statement) => administer(statement, scene.server.settings.database_url)
    const define = (body) =>
      run(`create or replace function disk() returns trigger language plpgsql as $$ begin ${body}; end $$`)
    await define('return null')
    for (const { tablename } of await run("select tablename from pg_tables where schemaname = 'public'")) {
      await run(`create trigger disk before insert or update on ${tablename} execute function disk()`)
    }
    const outage = { fail: () => define('raise disk_full'), mend: () => define('return null'), statuses: [507] }
    t.equal((await survives(t, scene, outage)).status, 507)
  })
}
