// Databases: sqlite, postgres
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { ArchiveReader } from '#services/backup/archive-reader'
import { writeArchive } from '#services/backup/archive-writer'
import { Client } from '../support/actors.js'
import { TestClock } from '../support/clock.js'
import { configFile, turnout } from '../support/command.js'
import { temporaryFolder } from '../support/folder.js'
import { startServer } from '../support/server.js'
import { databaseSettings } from '../support/store.js'
import t from '../support/tap.js'
import { createsAt, followedServer } from '../support/traffic.js'
import { until } from '../support/until.js'

const DAY = 24 * 3_600_000
const newFile = () => join(temporaryFolder(), 'turnout.backup')

async function backupOf(server) {
  await server.close()
  const file = newFile()
  await turnout(['-c', configFile(server.settings), 'backup', file])
  return file
}

async function restored(server, file) {
  const settings = { ...server.settings, ...(await databaseSettings()) }
  return { settings, ...(await turnout(['-c', configFile(settings), 'restore', file])) }
}

/** A copy of a backup with another date, or with none, as 0.1.0 wrote them. */
async function redated(file, made_at) {
  const [archive, copy] = [await ArchiveReader.open(file), newFile()]
  await writeArchive(copy, async (add) => {
    for await (const record of archive.records()) {
      const content = await archive.content(record)
      await add(record.kind, record.kind === 'data' ? JSON.stringify({ ...JSON.parse(content), made_at }) : content)
    }
  })
  await archive.close()
  return copy
}

t.test("a restore gives the backup's age, and says what comes back", async (t) => {
  const clock = new TestClock(Date.now() - 30 * DAY)
  const server = await startServer(t, {}, { clock })
  const ann = await Client.create(server, 'ann')
  clock.advance(21 * DAY)
  await ann.note()
  const file = await backupOf(server)
  t.match(readFileSync(file, 'latin1'), /^turnout backup 1\n/)
  for (const [backup, age] of [
    [file, /was made at \d{4}-\d\d-\d\d \d\d:\d\d UTC \(this minute\)/],
    [await redated(file, new Date(Date.now() - 7 * DAY)), /was made at .* \(7 days ago\)/],
    [await redated(file, undefined), /has no date. The last activity in it was at .* \(9 days ago\)/],
  ]) {
    const { stdout } = await restored(server, backup)
    t.match(stdout, age)
    t.match(stdout, /Deleted posts.*Revoked tokens.*blocked/s)
    t.notMatch(stdout, 'queue')
  }
})

t.test('deliveries that waited in a backup wait for `queue --retry`, however old they are', async (t) => {
  const { server, ann, peer } = await followedServer(t)
  peer.answer = () => 503
  const post = async () => (await ann.send({ type: 'Note', to: ann.followers, content: 'Hello' })).id
  const old = [await post(), await post()]
  await until(async () => (await server.services.federation.deliveries.list())[0].attempts > 0)
  await server.services.store.write(({ sql }) => sql.updateTable('deliveries').set({ expires_at: 1 }).execute())
  const { settings, stdout } = await restored(server, await backupOf(server))
  t.match(stdout, /2 deliveries were waiting.*queue --retry/)

  peer.answer = () => 202
  const { deliveries } = (await startServer(t, settings)).services.federation
  const fresh = await post()
  await until(async () => createsAt(peer).includes(fresh))
  t.strictSame(createsAt(peer), [fresh])
  const held = old.map((activity) => ({ activity, state: 'failed', error: /Restored from a backup/ }))
  t.match(await deliveries.list(), held)
  await turnout(['-c', configFile(settings), 'queue', '--retry'])
  await until(() => createsAt(peer).length >= 3)
  t.strictSame(createsAt(peer), [fresh, ...old])
})
