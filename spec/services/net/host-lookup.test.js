import { spawnSync } from 'node:child_process'
import { randomInt } from 'node:crypto'
import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import t from 'tap'
import { launch } from '../../support/command.js'
import { temporaryFolder } from '../../support/folder.js'
import { serve } from '../../support/loopback.js'
import { startNameServer } from '../../support/name-server.js'

const skip = spawnSync('unshare', ['--mount', 'true']).status !== 0 && 'it needs root, for a resolv.conf of its own'

const CLIENT = `
  import { lookup } from 'node:dns/promises'
  import { anyAddress, isPublicAddress } from '#services/net/addresses'
  import { HttpClient } from '#services/net/http-client'

  const client = (allows) => new HttpClient({ allows, seconds: 15, userAgent: 'test' })
  const [open, guarded] = [client(anyAddress), client(isPublicAddress)]
  const ended = []
  const get = (host, http = open) =>
    http
      .request({ url: 'http://' + host + ':' + process.env.PORT, limit: { bytes: 10 } })
      .then(({ status }) => status, ({ message }) => message)
      .then((outcome) => ended.push([host, outcome]))

  await get('localhost')
  const dead = [1, 1, 1, 2, 3, 4, 5, 6].map((number) => get('dead' + number + '.test'))
  await get('healthy.test')
  await get('listed.test')
  await get('healthy.test', guarded)
  await get('listed.test', guarded)
  ended.push(['by the system', (await lookup('database.test', 4)).address])
  await Promise.all(dead)
  await get('dead1.test')
  console.log(JSON.stringify(ended))
  process.exit()`

t.test('a dead name delays only its own requests', { skip, timeout: 60_000 }, async (t) => {
  const address = `127.53.${randomInt(256)}.${randomInt(1, 255)}`
  const { asked } = await startNameServer(t, address, (name) => /^(healthy|database)\.test$/.test(name))
  const { port } = new URL(await serve(t, (_, response) => response.end()))
  const cwd = temporaryFolder()
  writeFileSync(join(cwd, 'resolv.conf'), `nameserver ${address}\n`)
  writeFileSync(join(cwd, 'hosts'), '127.0.0.1 localhost\n127.0.0.1\tother.test Listed.test # dead1.test\r\n')
  const script = `mount --bind ${cwd}/resolv.conf /etc/resolv.conf && mount --bind ${cwd}/hosts /etc/hosts && exec "$@"`
  const node = [process.execPath, '--input-type=module', '--eval', CLIENT]
  const { stdout, stderr } = await launch('unshare', ['--mount', 'sh', '-c', script, 'sh', ...node], {
    env: { PORT: port },
  }).exited
  t.equal(stderr, '')

  const ended = JSON.parse(stdout)
  const notPublic = 'The address is not public: set allow_private_addresses to true to reach it'
  t.strictSame(ended.slice(0, 6), [
    ['localhost', 200],
    ['healthy.test', 200],
    ['listed.test', 200],
    ['healthy.test', notPublic],
    ['listed.test', notPublic],
    ['by the system', '127.0.0.1'],
  ])
  t.strictSame(
    ended.slice(6).map(([, outcome]) => outcome),
    Array(9).fill('The host name could not be looked up (EAI_AGAIN)'),
  )
  const queries = (name) => asked.filter((one) => one === name).length
  t.equal(queries('dead1.test'), queries('dead2.test'), 'requests share a look-up, and its failure is remembered')
  t.equal(queries('listed.test'), 0)
})
