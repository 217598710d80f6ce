import { chmodSync, mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { setImmediate as nextTurn } from 'node:timers/promises'
import Sqlite from 'better-sqlite3'
import { openStore } from '#services/store/open-store'
import { temporaryFolder } from '../../support/folder.js'
import t from '../../support/tap.js'

const open = (storage_root) => openStore({ storage_root, root_iri: 'https://turnout.example/' })
const modeOf = (...path) => (statSync(join(...path)).mode & 0o777).toString(8)

async function usedFolder() {
  const folder = temporaryFolder()
  await (await open(folder)).close()
  return { folder, file: join(folder, 'turnout.db') }
}

t.test('while another process writes, the store opens and reads, and its writes wait in the background', async (t) => {
  const { folder, file } = await usedFolder()
  const other = new Sqlite(file).exec('begin immediate')
  const store = await open(folder)
  t.teardown(() => store.close())
  const write = store.write(({ sql }) => sql.insertInto('facts').values({ name: 'a', value: '' }).execute())
  const count = async () =>
    (await store.sql.selectFrom('facts').select('name').where('name', '=', 'a').execute()).length
  // Were the event loop held up, the lock could never be given up, and the write would fail.
  for (let turn = 0; turn < 10; turn++) await nextTurn()
  t.equal(await count(), 0)
  other.exec('commit').close()
  await write
  t.equal(await count(), 1)
})

t.test('data from a newer release keeps every byte', async (t) => {
  const { folder, file } = await usedFolder()
  new Sqlite(file).exec("update facts set value = '99' where name = 'version'; pragma journal_mode = delete").close()
  const [before, files] = [readFileSync(file), readdirSync(folder)]
  await t.rejects(open(folder), { name: 'Refusal', message: /format 99/ })
  t.ok(readFileSync(file).equals(before))
  t.strictSame(readdirSync(folder), files)
})

t.test('what cannot be the database is refused in one line, and left as it is', async (t) => {
  const { folder, file } = await usedFolder()
  for (const [bytes, message] of [
    [readFileSync(file).fill(0xff, 100, 4096), /^turnout.db in storage_root is damaged: restore a backup$/],
    [Buffer.from('Dear diary\n'.repeat(99)), /^turnout.db in storage_root is not a SQLite database: .*$/],
  ]) {
    writeFileSync(file, bytes)
    await t.rejects(open(folder), { name: 'Refusal', message })
    t.ok(readFileSync(file).equals(bytes))
  }
  await t.rejects(open(join(file, 'data')), { name: 'Refusal', message: /\(storage_root\): .* not a folder$/ })
})

t.test('a folder that cannot be written is refused', { skip: process.getuid?.() === 0 && 'root may' }, async (t) => {
  const folder = temporaryFolder()
  chmodSync(folder, 0o500)
  await t.rejects(open(folder), { name: 'Refusal', message: /\(storage_root\): permission is denied$/ })
})

t.test('only the owner can read the data', async (t) => {
  const parent = temporaryFolder()
  for (const name of ['empty', 'shared']) mkdirSync(join(parent, name), { mode: 0o755 })
  for (const name of ['notes.txt', 'turnout.db']) writeFileSync(join(parent, 'shared', name), '', { mode: 0o644 })
  const sharedMode = modeOf(parent, 'shared')
  for (const [name, mode] of Object.entries({ 'new/deep': '700', empty: '700', shared: sharedMode })) {
    const store = await open(join(parent, name))
    const modes = ['', 'turnout.db', 'turnout.db-wal', 'turnout.db-shm'].map((file) => modeOf(parent, name, file))
    t.strictSame(modes, [mode, '600', '600', '600'], name)
    await store.close()
  }
})
