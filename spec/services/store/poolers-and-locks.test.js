// Databases: postgres
import { spawn } from 'node:child_process'
import { chmodSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { sql } from 'kysely'
import { openStore } from '#services/store/open-store'
import { answerOf } from '../../support/actors.js'
import { temporaryFolder } from '../../support/folder.js'
import { freePort } from '../../support/loopback.js'
import { administer, newDatabase, startCluster } from '../../support/postgres.js'
import { installed } from '../../support/programs.js'
import { startServer } from '../../support/server.js'
import t from '../../support/tap.js'
import { isThorough } from '../../support/thorough.js'
import { until } from '../../support/until.js'

const pgbouncer = installed('pgbouncer', ['/usr/sbin'])
const needsPooler = { skip: !pgbouncer && process.env.REQUIRE_POSTGRES !== '1' && 'it needs pgbouncer' }

async function open(t, database_url, root_iri = 'https://turnout.example/') {
  const store = await openStore({ database_url, root_iri })
  t.teardown(() => store.close())
  return store
}

/** A new database behind PgBouncer. */
async function pooled(t, settings) {
  const url = new URL(await newDatabase())
  const [cwd, port] = [temporaryFolder(), await freePort()]
  chmodSync(cwd, 0o755)
  const lines = [
    '[databases]',
    `* = host=127.0.0.1 port=${url.port} user=${url.username} password=${url.password}`,
    '[pgbouncer]',
    'listen_addr = 127.0.0.1',
    `listen_port = ${port}`,
    'unix_socket_dir =',
    'auth_type = any',
    ...settings,
  ]
  writeFileSync(join(cwd, 'pgbouncer.ini'), `${lines.join('\n')}\n`, { mode: 0o644 })
  // It will not run as root.
  const child = spawn(pgbouncer, ['pgbouncer.ini'], { cwd, stdio: 'ignore', uid: process.getuid() || 65534 })
  t.on('end', () => child.kill())
  url.port = port
  await until(() => administer('select 1', url.href).catch(() => false), 'PgBouncer to answer')
  return url.href
}

for (const order of ['server_round_robin = 0', 'server_round_robin = 1']) {
  t.test(`a server refuses a pooler in transaction mode, with ${order}`, needsPooler, async (t) => {
    const database_url = await pooled(t, ['pool_mode = transaction', order])
    await Promise.all([1, 2, 3].map(() => administer('select pg_sleep(0.05)', database_url)))
    await t.rejects(startServer(t, { database_url }), { message: /transaction mode.*use session mode/ })
  })
}

t.test('a server works behind a pooler in session mode', needsPooler, async (t) => {
  const server = await startServer(t, { database_url: await pooled(t, ['pool_mode = session']) })
  t.equal((await answerOf(fetch(`${server.url}health`))).status, 200)
})

for (const [operators, ours] of [
  ['0', '28s'],
  ['1h', '28s'],
  ['5s', '5s'],
]) {
  t.test(`the database ends a statement after ${ours} where its own limit is ${operators}`, async (t) => {
    const url = await newDatabase()
    await administer(`alter database ${new URL(url).pathname.slice(1)} set statement_timeout = '${operators}'`)
    const store = await open(t, url)
    const limitOf = async (reader) => (await sql`show statement_timeout`.execute(reader.sql)).rows[0].statement_timeout
    t.strictSame([await limitOf(store), await store.write(limitOf)], [ours, ours])
    t.equal(await store.snapshot(limitOf), '0', 'a backup may take long')
  })
}

t.test('health is 503 while a table is locked against writing, and then recovers', async (t) => {
  const database_url = await newDatabase()
  await administer(`alter database ${new URL(database_url).pathname.slice(1)} set statement_timeout = '2s'`)
  const server = await startServer(t, { database_url, log_level: 'none' })
  const health = () => answerOf(fetch(`${server.url}health`))
  const locker = await open(t, database_url, server.url)
  const whileLocked = await locker.write(async (transaction) => {
    await sql`lock table documents in share mode`.execute(transaction.sql)
    return health()
  })
  t.match([whileLocked.status, whileLocked.json.detail], [503, /too busy/])
  t.equal((await health()).status, 200)
})

t.test('a wait for a lock that is never freed ends', { skip: !isThorough && 'it takes 25 s' }, async (t) => {
  const url = await newDatabase()
  const [one, other] = [await open(t, url), await open(t, url)]
  const ask = (store) => t.rejects(store.sharedLock('key', Function), { kind: 'unavailable', message: /too busy/ })
  await one.sharedLock('key', () => Promise.all([ask(one), ask(other)]))
})

t.test('channel_binding=require logs in only by SCRAM that is bound to the TLS connection', async (t) => {
  const url = await startCluster()
  const bound = (sslmode) => open(t, `${url}?sslmode=${sslmode}&channel_binding=require`)
  const refusal = { message: /offers no channel binding/ }
  const request = 'openssl req -x509 -nodes -newkey rsa:2048 -subj /CN=x -keyout server.key -out server.crt'
  await administer(`copy (select where false) to program '${request} && chmod 600 server.key'`, url)
  await administer('alter system set ssl = on', url)
  await administer('select pg_reload_conf()', url)
  await until(() => open(t, `${url}?sslmode=require`).catch(() => false), 'TLS')
  await t.rejects(bound('require'), refusal, 'an MD5 password')

  await administer(
    `set password_encryption = 'scram-sha-256'; alter user turnout password '${new URL(url).password}'`,
    url,
  )
  await t.rejects(bound('disable'), refusal, 'no TLS')
  await t.resolves(bound('require'))
})
