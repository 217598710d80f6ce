// Only a real file system shows what a full disk does, so this file runs itself again where it may mount a small one.
import { execFileSync, spawnSync } from 'node:child_process'
import { appendFileSync } from 'node:fs'
import { join } from 'node:path'
import t from 'tap'
import { answerOf, Client } from '../support/actors.js'
import { configFile, startCommand, turnout } from '../support/command.js'
import { temporaryFolder } from '../support/folder.js'
import { wav } from '../support/media-files.js'
import { serverSettings, startServer } from '../support/server.js'
import { until } from '../support/until.js'

const PRIVATELY = ['--user', '--map-root-user', '--mount']
const mounting = (folder) => ['-t', 'tmpfs', '-o', 'size=16m', 'tmpfs', folder]
const SMALL = Array.from({ length: 30 }, (_, index) => `small-${index}.wav`)

/** A stopped server with uploads, on a disk that `fill` leaves no room on. */
async function onSmallDisk(t) {
  const disk = temporaryFolder()
  execFileSync('mount', mounting(disk))
  process.prependListener('exit', () => execFileSync('umount', ['--lazy', disk]))
  const storage = { storage_root: disk, database_url: undefined, media_path: ['media', join(disk, 'media')] }
  const server = await startServer(t, { ...storage, log_level: 'none' })
  const ann = await Client.create(server, 'ann')
  const media = async (method, name, body) =>
    (await ann.request(`${server.url}media/ann/${name}`, { method, body })).status
  for (const name of SMALL) await media('PUT', name, wav(100, name))
  await media('PUT', 'large.wav', wav(3_000_000))
  await server.close()
  const fill = () => t.throws(() => appendFileSync(join(disk, 'filler'), Buffer.alloc(2 ** 24)), { code: 'ENOSPC' })
  const post = async () => (await ann.attempt({ type: 'Note', content: 'word '.repeat(2000) })).status
  return { args: ['-c', configFile(server.settings)], url: server.url, media, post, fill }
}

if (process.argv[2] !== 'inside') {
  const canMount = spawnSync('unshare', [...PRIVATELY, 'mount', ...mounting(temporaryFolder())]).status === 0
  const options = { skip: !canMount && 'it needs unshare, and leave to mount', timeout: 120_000 }
  t.setTimeout(options.timeout)
  t.spawn('unshare', [...PRIVATELY, process.execPath, process.argv[1], 'inside'], options, 'on a full disk')
} else {
  t.test('uploads can be deleted, also when each frees less than its deletion takes', async (t) => {
    const { args, media, post, fill } = await onSmallDisk(t)
    await startCommand(t, args)
    fill()
    await until(async () => (await post()) === 507, 'the room in the log to be used up')
    const statuses = new Set()
    for (const name of [...SMALL, 'large.wav']) {
      fill()
      statuses.add(await media('DELETE', name))
    }
    t.strictSame([...statuses], [204])
    t.strictSame([await media('GET', 'large.wav'), await post()], [404, 201])
  })

  t.test('a stopped server can be backed up to another disk, and started', async (t) => {
    const { args, url, media, post, fill } = await onSmallDisk(t)
    const file = join(temporaryFolder(), 'backup')
    const health = async () => (await answerOf(fetch(`${url}health`))).status
    fill()
    t.match(await turnout([...args, 'backup', file]), { code: 0, stdout: /31 media files/ })
    const copy = await serverSettings({ root_iri: url })
    t.match(await turnout(['-c', configFile(copy), 'restore', file]), { code: 0, stdout: /31 media files/ })
    for (const signal of ['SIGTERM', 'SIGKILL', 'SIGTERM']) {
      fill()
      const server = await startCommand(t, args)
      t.strictSame([await media('GET', 'large.wav'), await post(), await health()], [200, 507, 503])
      await server.stop(signal)
    }
    fill()
    await startCommand(t, args)
    t.strictSame([await media('DELETE', 'large.wav'), await post(), await health()], [204, 201, 200])
  })
}
