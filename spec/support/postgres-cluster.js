// Runs a real PostgreSQL on loopback until standard input ends, as it does however the parent dies. Prints its address.
// The argument is the folder of PostgreSQL's programs.
import { execFileSync, spawn } from 'node:child_process'
import { randomUUID } from 'node:crypto'
import { once } from 'node:events'
import { chownSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { temporaryFolder } from './folder.js'
import { freePort } from './loopback.js'

const NOBODY = 65534
const [initdb, postgres] = ['initdb', 'postgres'].map((name) => join(process.argv[2], name))
const folder = temporaryFolder()

// PostgreSQL will not run as root.
const user = process.getuid?.() === 0 ? { uid: NOBODY, gid: NOBODY } : {}
const options = { ...user, cwd: folder, env: { ...process.env, LC_ALL: 'C' } }
if (user.uid) chownSync(folder, NOBODY, NOBODY)

const [password, port] = [randomUUID(), await freePort()]
writeFileSync(join(folder, 'password'), password, { mode: 0o644 })
// As most do, this cluster sorts text as a dictionary does, and so unlike SQLite.
const locale = ['--encoding=UTF8', '--locale=C', '--locale-provider=icu', '--icu-locale=en-US']
// With md5, a connection costs no SCRAM hashing, and the tests make thousands.
const access = ['--username=turnout', '--pwfile=password', '--auth=md5']
execFileSync(initdb, ['--pgdata=data', '--no-sync', ...locale, ...access], options)

const settings = {
  port,
  listen_addresses: '127.0.0.1',
  unix_socket_directories: '',
  max_connections: 300,
  deadlock_timeout: '100ms',
  autovacuum: 'off',
  jit: 'off',
  wal_level: 'minimal',
  max_wal_senders: 0,
  // The tests kill Turnout, never the machine.
  fsync: 'off',
  full_page_writes: 'off',
}
const flags = Object.entries(settings).map(([name, value]) => `--${name}=${value}`)
const cluster = spawn(postgres, ['-D', 'data', ...flags], { ...options, stdio: ['ignore', 'ignore', 'pipe'] })
process.stdin.on('close', () => cluster.kill('SIGQUIT')).resume()

let log = ''
cluster.stderr.setEncoding('utf8').on('data', (text) => {
  if (log === undefined) return
  log += text
  if (!log.includes('ready to accept connections')) return
  log = undefined
  console.log(`postgres://turnout:${password}@127.0.0.1:${port}/postgres`)
})
await once(cluster, 'close')
if (log) console.error(log)
process.exit()
