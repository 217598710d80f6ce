// Databases: sqlite, postgres
import { createHash } from 'node:crypto'
import { readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { createBlobs } from '#bin/wiring/media'
import { writeArchive } from '#services/backup/archive-writer'
import { backUp } from '#services/backup/back-up'
import { restore } from '#services/backup/restore'
import { resolveConfig } from '#services/config/config'
import { layoutOf } from '#services/store/copy/layout'
import { readMetadata } from '#services/store/metadata'
import { connect, openStore } from '#services/store/open-store'
import { settled } from '../support/actors.js'
import { configFile, turnout } from '../support/command.js'
import { temporaryFolder } from '../support/folder.js'
import { freePort } from '../support/loopback.js'
import { picture, wav } from '../support/media-files.js'
import { administer } from '../support/postgres.js'
import { startServer } from '../support/server.js'
import { DATABASE, databaseSettings, sqliteSettings } from '../support/store.js'
import t from '../support/tap.js'
import { allItems, followedServer } from '../support/traffic.js'

const { server, ann } = await followedServer(t, await databaseSettings())
const { store } = server.services
const media = (name) => `${server.url}media/ann/${name}`
const upload = (name, body) => ann.request(media(name), { method: 'PUT', body })
const newFile = () => join(temporaryFolder(), 'turnout.backup')
const FILES = { 'photo.png': await picture().png().toBuffer(), 'talk.wav': wav(300_000) }
for (const [name, bytes] of Object.entries(FILES)) await upload(name, bytes)
await ann.note({ to: ann.followers, content: 'Été à 東京' })
await settled(server)
// More than a page of rows, bytes and text that need care, and a last `seq` whose row is gone.
await store.write(async ({ sql }) => {
  const items = Array.from({ length: 250 }, (_, index) => ({ collection: 'c', scope: '\0\x01"\n', item: `${index}` }))
  await sql.insertInto('collection_items').values(items).execute()
  await sql.deleteFrom('collection_items').where('item', '=', '249').execute()
  const copy = { hash: '', size: 2 ** 53 - 1, stored_at: 0, format: 'file', url: '', body: Buffer.from([0, 255, 10]) }
  await sql
    .insertInto('source_copies')
    .values(['a', 'B', 'c'].map((source) => ({ ...copy, source })))
    .execute()
})

/** The server's settings, with another store and media folder. */
const elsewhere = (database, more) => ({
  ...server.settings,
  ...database,
  media_path: ['media', join(database.storage_root, 'media')],
  ...more,
})

function partsOf(settings, startStage = () => (chunks) => chunks) {
  const config = resolveConfig(settings)
  return { config, media: createBlobs(config), startStage }
}

/** Every row of every table, read without the code under test. */
async function contentsOf(settings) {
  const store = await connect(settings)
  const contents = {}
  for (const { name } of await store.sql.introspection.getTables()) {
    contents[name] = (await store.sql.selectFrom(name).selectAll().execute()).map((row) => JSON.stringify(row)).sort()
  }
  await store.close()
  return contents
}

async function bytesIn(t, settings, name) {
  const { addresses } = await startServer(t, { ...settings, http: { host: '127.0.0.1', port: await freePort() } })
  return Buffer.from(await (await fetch(`${addresses[0]}media/ann/${name}`)).arrayBuffer())
}

const file = newFile()

t.test('the commands copy a running server into an empty store', async (t) => {
  const wrote = await turnout(['-c', configFile(server.settings), 'backup', file])
  t.match(wrote, { code: 0, stdout: /^Wrote .*: \d+ rows and 3 media files\n$/, stderr: /^$/ })
  t.strictSame([readdirSync(dirname(file)), statSync(file).mode & 0o777], [['turnout.backup'], 0o600])
  const target = elsewhere(await databaseSettings())
  const restored = await turnout(['-c', configFile(target), 'restore', file])
  t.match(restored, { code: 0, stdout: `Restored ${wrote.stdout.split(': ')[1]}`, stderr: /^$/ })
  t.strictSame(await contentsOf(target), await contentsOf(server.settings))
  t.ok(FILES['talk.wav'].equals(await bytesIn(t, target, 'talk.wav')))
})

t.test('a store that has tables is filled if they are empty, and refused if not', async (t) => {
  const target = elsewhere(await databaseSettings())
  await (await openStore({ ...target, root_iri: 'http://localhost:10000/' })).close()
  await restore(file, partsOf(target))
  await t.rejects(restore(file, partsOf(target)), { kind: 'conflict', message: /holds data already/ })
  t.strictSame(await contentsOf(target), await contentsOf(server.settings))
})

t.test('a restore that breaks off leaves no data, and can be run again', async (t) => {
  const target = elsewhere(await databaseSettings())
  const failing = (label) => (chunks) => {
    if (label === 'media') throw new Error('broken off')
    return chunks
  }
  await t.rejects(restore(file, partsOf(target, failing)), /broken off/)
  t.strictSame(await contentsOf(target), {})
  t.has(await restore(file, partsOf(target)), { files: 3 })
})

t.test('a media store that fails within a file is named as the cause', async (t) => {
  const parts = partsOf(server.settings)
  parts.media.blobs.read = async function* () {
    yield Buffer.from('half')
    throw Object.assign(new Error('aborted'), { code: 'ECONNRESET' })
  }
  await t.rejects(backUp(newFile(), parts), { kind: 'unavailable', message: /media store broke off/ })
})

t.test('uploads that change during a backup are in it as they were at one moment', async (t) => {
  await upload('changing.wav', wav(1000, 'tone 0'))
  let changes = 0
  // Each time the blobs have been listed, one of them goes before it is read.
  const parts = partsOf(server.settings)
  const { read } = parts.media.blobs
  parts.media.blobs.read = async function (key) {
    const current = createHash('sha256').update(wav(1000, `tone ${changes}`))
    if (key.includes(current.digest('hex')) && changes < 3) await upload('changing.wav', wav(1000, `tone ${++changes}`))
    return read.call(this, key)
  }
  const [copy, target] = [newFile(), elsewhere(sqliteSettings())]
  t.has(await backUp(copy, parts), { files: 4, flawed: { length: 0 } })
  await restore(copy, partsOf(target))
  t.ok(wav(1000, 'tone 3').equals(await bytesIn(t, target, 'changing.wav')))
  await ann.request(media('changing.wav'), { method: 'DELETE' })
})

if (DATABASE === 'postgres') {
  t.test('data moves from PostgreSQL and a folder to SQLite, to PostgreSQL and S3, and back', async (t) => {
    const { default: S3rver } = await import('@20minutes/s3rver')
    const options = { address: '127.0.0.1', port: 0, silent: true, directory: temporaryFolder() }
    const bucket = new S3rver({ ...options, configureBuckets: [{ name: 'turnout' }] })
    const endpoint = `http://127.0.0.1:${(await bucket.run()).port}`
    t.teardown(() => bucket.close())
    const s3 = { endpoint, bucket: 'turnout', access_key_id: 'S3RVER', secret_access_key: 'S3RVER' }
    const shared = await databaseSettings()
    await administer('create table other_program (id int)', shared.database_url)

    let copy = newFile()
    await backUp(copy, partsOf(server.settings))
    const [contents, outbox] = [await contentsOf(server.settings), await allItems(ann, ann.outbox)]
    const { seq } = await store.sql
      .selectFrom('collection_items')
      .select('seq')
      .where('item', '=', '248')
      .executeTakeFirst()
    await server.close()
    for (const target of [elsewhere(sqliteSettings()), elsewhere(shared, { s3 }), elsewhere(sqliteSettings())]) {
      await restore(copy, partsOf(target))
      t.strictSame(await contentsOf(target), target.s3 ? { ...contents, other_program: [] } : contents)
      copy = newFile()
      await backUp(copy, partsOf(target))

      const moved = await startServer(t, target)
      t.strictSame(await allItems(ann, ann.outbox), outbox)
      t.ok(FILES['talk.wav'].equals(Buffer.from(await (await fetch(media('talk.wav'))).arrayBuffer())))
      t.equal((await fetch(media('photo.png/preview'))).status, 200)
      const row = { collection: 'c', scope: '', item: 'next' }
      const next = await moved.services.store.write(({ sql }) =>
        sql.insertInto('collection_items').values(row).returning('seq').executeTakeFirst(),
      )
      t.equal(next.seq, seq + 2, 'no number is given out twice')
      await moved.close()
    }
  })
} else {
  t.test('a backup holds every table', async (t) => {
    const names = (await layoutOf((await readMetadata(store)).version)).map(({ name }) => name)
    t.strictSame(names.sort(), Object.keys(await contentsOf(server.settings)).sort())
  })

  t.test('a backup that cannot be used is refused, and changes nothing', async (t) => {
    const good = readFileSync(file)
    const flipped = (at) => Buffer.from(good).fill(good[at] ^ 1, at, at + 1)
    const spread = Array.from({ length: 20 }, (_, index) => 17 + Math.floor(((good.length - 18) * index) / 19))
    const written = async (...records) => {
      const path = newFile()
      await writeArchive(path, async (add) => {
        for (const record of records) await add(...record)
      })
      return readFileSync(path)
    }
    const data = (version) => ['data', JSON.stringify({ version, root_iri: server.url })]
    const cases = [
      ...spread.map((at) => [good.subarray(0, at), /is damaged \(it is cut short\)/]),
      ...spread.map((at) => [flipped(at), /is damaged/]),
      [good.subarray(0, good.lastIndexOf('end 64')), /cut short/],
      [Buffer.concat([good, good]), /goes on after its end/],
      [Buffer.from(good.toString('latin1').replaceAll('\n', '\r\n'), 'latin1'), /copied as text/],
      ['', /is not a Turnout backup/],
      ['turnout backup 2\n', /format 2.*upgrade Turnout/],
      [await written(data(99)), /format 99.*upgrade Turnout/],
      [await written(['file', '../outside'], ['bytes', 'x'], data(1)), /a name that Turnout never gives/],
      [good, /was made under http.*set root_iri/, { root_iri: 'https://other.example/' }],
      [good, /holds uploads: set media_path/, { media_path: undefined }],
    ]
    const [bad, database] = [newFile(), sqliteSettings()]
    for (const [bytes, message, more] of cases) {
      writeFileSync(bad, bytes)
      await t.rejects(restore(bad, partsOf(elsewhere(database, more))), { name: 'Refusal', message })
    }
    await t.rejects(restore(`${bad}.lost`, partsOf(elsewhere(database))), /no such file/)
    t.strictSame(readdirSync(database.storage_root), [])
  })

  t.test('a backup replaces only an earlier one, and only when it is whole', async (t) => {
    const before = readFileSync(file)
    const failing = () => () => {
      throw new Error('broken off')
    }
    const notes = configFile({})
    for (const [path, parts, message] of [
      [file, partsOf(server.settings, failing), /broken off/],
      [file, partsOf(elsewhere(sqliteSettings())), /There is no store in/],
      [file, partsOf({ ...server.settings, media_path: undefined }), /media_path is not set/],
      [notes, partsOf(server.settings), /exists, and is not a backup/],
      [dirname(file), partsOf(server.settings), /is a folder/],
    ]) {
      await t.rejects(backUp(path, parts), message)
    }
    t.ok(readFileSync(file).equals(before))
    t.strictSame([readdirSync(dirname(file)), readFileSync(notes, 'utf8')], [['turnout.backup'], '{}'])
    await ann.note()
    await backUp(file, partsOf(server.settings))
    t.ok(statSync(file).size > before.length)
  })

  t.test('uploads that were lost or damaged are named, and the rest is saved', async (t) => {
    const [photo, talk] = await store.sql.selectFrom('uploads').select('blob').orderBy('name').execute()
    rmSync(join(server.settings.media_path[1], photo.blob))
    writeFileSync(join(server.settings.media_path[1], talk.blob), 'rot')
    const { code, stderr } = await turnout(['-c', configFile(server.settings), 'backup', file])
    t.equal(code, 1)
    t.match(stderr, /^turnout: .*ann\/photo.png, ann\/talk.wav were missing or damaged.*\n$/)
    t.has(await restore(file, partsOf(elsewhere(sqliteSettings()))), { files: 2 })
  })
}
