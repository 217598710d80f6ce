// Databases: postgres
import { execFileSync } from 'node:child_process'
import { once } from 'node:events'
import { readFileSync } from 'node:fs'
import { connect, createServer } from 'node:net'
import { join } from 'node:path'
import { pipeline } from 'node:stream'
import { TLSSocket } from 'node:tls'
import { inspect } from 'node:util'
import { openStore } from '#services/store/open-store'
import { createPool, Session } from '#services/store/postgres/session'
import { temporaryFolder } from '../../support/folder.js'
import { freePort } from '../../support/loopback.js'
import { administer, newDatabase } from '../../support/postgres.js'
import t from '../../support/tap.js'
import { until } from '../../support/until.js'

const open = (database_url) => openStore({ database_url, root_iri: 'https://turnout.example/' })
const put = ({ sql }, name) => sql.insertInto('facts').values({ name, value: '' }).execute()
const has = async ({ sql }, name) =>
  (await sql.selectFrom('facts').select('name').where('name', '=', name).execute()).length > 0

function gate() {
  let open
  const opened = new Promise((resolve) => (open = resolve))
  return { open, opened }
}

const url = await newDatabase()
const [one, other] = [await open(url), await open(url)]
t.teardown(() => Promise.all([one.close(), other.close()]))
const OURS = "from pg_stat_activity where application_name = 'turnout' and datname = current_database()"

t.test('of two writes that deadlock, one runs again, and each has its effects once', async (t) => {
  const gates = { a: gate(), b: gate() }
  const [runs, effects] = [[], []]
  const write = (store, first, second) =>
    store.write(async (transaction) => {
      runs.push(first)
      transaction.afterCommit(() => effects.push(first))
      await transaction.lock(first)
      await put(transaction, first)
      gates[first].open()
      await gates[second].opened
      await transaction.lock(second)
    })
  await Promise.all([write(one, 'a', 'b'), write(other, 'b', 'a')])
  t.equal(runs.length, 3)
  t.strictSame(effects.sort(), ['a', 'b'])
})

t.test('writes that wait for one lock leave connections for the rest', async (t) => {
  const { open, opened } = gate()
  const waiting = Array.from({ length: 40 }, () => one.write((transaction) => transaction.lock('k').then(() => opened)))
  await one.write((transaction) => put(transaction, 'beside'))
  t.ok(await has(one, 'beside'))
  open()
  await Promise.all(waiting)
})

t.test('a hundred shared locks take one connection, and hold against another server', async (t) => {
  const { open, opened } = gate()
  const events = []
  const holding = Array.from({ length: 100 }, (_, key) =>
    one.sharedLock(`${key}`, async () => {
      events.push('held')
      await opened
      events.push('done')
    }),
  )
  await until(() => events.length === 100)
  const locks = "from pg_locks, pg_database d where locktype = 'advisory' and d.oid = database"
  t.strictSame(await administer(`select count(distinct pid)::int ${locks} and datname = current_database()`, url), [
    { count: 1 },
  ])
  const rival = other.sharedLock('7', async () => events.at(-1))
  t.equal(await other.sharedLock('free', async () => 'ran'), 'ran')
  open()
  t.equal(await rival, 'done')
  await Promise.all(holding)
  await t.rejects(
    one.sharedLock('7', () => Promise.reject(new Error('no'))),
    /no/,
  )
  t.equal(await other.sharedLock('7', async () => 'ran'), 'ran', 'a failure frees the lock')
})

t.test('when connections are cut, a write under a lost lock is refused, and the next one works', async (t) => {
  const write = () => one.write((transaction) => put(transaction, 'late'))
  const late = one.sharedLock('k', async () => {
    await administer(`select pg_terminate_backend(pid, 5000) ${OURS}`, url)
    await until(() => other.sharedLock('k', async () => true).catch(() => false))
    await write()
  })
  await t.rejects(late, { kind: 'unavailable', message: /away during this request/ })
  t.notOk(await has(other, 'late'))
  await one.sharedLock('k', write)
  t.ok(await has(other, 'late'))
})

t.test('an address that does not work is refused in one line, without its password', async (t) => {
  const { host, pathname, password } = new URL(url)
  const closed = `127.0.0.1:${await freePort()}`
  for (const [address, message] of [
    [`postgres://turnout:hunter2@${host}${pathname}`, /refuses the user or the password$/],
    [`postgres://turnout:hunter2@${closed}/turnout`, /cannot be reached \(ECONNREFUSED\)$/],
    [`postgres://turnout:hunter2#x@${closed}/turnout`, /percent-encode/],
    [`postgres://turnout:${password}@${host}/hunter2`, /does not exist: create it$/],
    [`${url}?sslmode=verify-full`, /offers no TLS/],
    [`${url}?sslmode=verify-ca`, /add sslrootcert/],
    [`${url}?sslrootcert=hunter2.pem`, /sslrootcert.* cannot be read \(ENOENT\)$/],
    [await newDatabase("template template0 encoding 'LATIN1'"), /is in LATIN1: create one in UTF8$/],
  ]) {
    const error = await t.rejects(open(address), { name: 'Refusal', message })
    t.notMatch(inspect(error, { depth: 9, showHidden: true }), new RegExp(`hunter2|${password}`))
  }
})

t.test('a pool whose connections are all in use is busy, not out of reach', async (t) => {
  const pool = createPool(url, 1)
  const session = await Session.open(pool)
  pool.options.connectionTimeoutMillis = 1
  await t.rejects(Session.open(pool), { kind: 'unavailable', message: /is too busy: all .* connections/ })
  session.release()
  await pool.end()
})

t.test('sslmode and sslrootcert mean what they do to psql', async (t) => {
  const [key, cert] = ['key', 'cert'].map((name) => join(temporaryFolder(), name))
  const request = 'req -x509 -nodes -newkey ed25519 -subj /CN=x -addext subjectAltName=IP:127.0.0.1'
  execFileSync('openssl', [...request.split(' '), '-keyout', key, '-out', cert], { stdio: 'ignore' })
  const tls = { isServer: true, key: readFileSync(key), cert: readFileSync(cert) }
  // The cluster is shared and has no TLS, so this says yes to the request for it, and passes the rest on.
  const front = createServer((socket) =>
    socket.once('data', () => {
      socket.write('S')
      const secure = new TLSSocket(socket, tls)
      pipeline(secure, connect(new URL(url).port, '127.0.0.1'), secure, () => {})
    }),
  )
  await once(front.listen(0, '127.0.0.1'), 'listening')
  for (const [host, parameters, message] of [
    ['127.0.0.1', 'sslmode=require'],
    ['127.0.0.1', `sslmode=verify-full&sslrootcert=${cert}`],
    ['localhost', `sslmode=verify-ca&sslrootcert=${cert}`],
    ['localhost', `sslmode=verify-full&sslrootcert=${cert}`, /certificate for another host/],
    ['127.0.0.1', 'sslmode=verify-full', /unknown authority: set sslrootcert/],
    ['127.0.0.1', `sslmode=require&sslcert=${key}&sslkey=${cert}`, /must be a certificate and its unencrypted key/],
    ['127.0.0.1', 'sslrootcert=system&sslmode=require', /unknown authority/],
  ]) {
    const address = Object.assign(new URL(url), { host: `${host}:${front.address().port}`, search: parameters })
    const opened = open(address.href).then((store) => store.close())
    await (message ? t.rejects(opened, { message }, parameters) : t.resolves(opened, parameters))
  }
  await t.resolves(once(front.close(), 'close'), 'no failure leaves its socket open')
})
