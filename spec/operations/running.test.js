import { spawnSync } from 'node:child_process'
import { once } from 'node:events'
import { request } from 'node:http'
import { join } from 'node:path'
import t from 'tap'
import { openServices } from '#bin/wiring/services'
import { LogThrottle } from '#services/logging/log-throttle'
import { readable } from '#services/logging/readable'
import { answerOf, Client } from '../support/actors.js'
import { query } from '../support/calendars.js'
import { TestClock } from '../support/clock.js'
import { configFile, launch, startCommand, startProgram } from '../support/command.js'
import { ask, serveFiles } from '../support/feed-server.js'
import { temporaryFolder } from '../support/folder.js'
import { freePort } from '../support/loopback.js'
import { wav } from '../support/media-files.js'
import { needsPostgres, newDatabase } from '../support/postgres.js'
import { startRelay } from '../support/relay.js'
import { keyPair } from '../support/remote-peer.js'
import { serverSettings, startServer } from '../support/server.js'
import { createsAt, followedServer } from '../support/traffic.js'
import { until } from '../support/until.js'

t.jobs = 4
t.setTimeout(180_000)

const built = (path) => JSON.stringify(new URL(`../../dist/${path}.js`, import.meta.url).href)
const entriesOf = (log) => log.trimEnd().split('\n').map(JSON.parse)

/** Starts an upload, and waits until the server reads it. */
async function startUpload(server, ann, name, length) {
  const headers = { authorization: `Bearer ${ann.token}`, expect: '100-continue', 'content-length': length }
  const upload = request(`${server.url}media/ann/${name}`, { method: 'PUT', headers }).on('error', () => {})
  await once(upload, 'continue')
  return upload
}

t.test(
  'SIGTERM finishes requests, hands back deliveries, and waits for no request for ever',
  { timeout: 120_000 },
  async (t) => {
    const { server, ann, peer } = await followedServer(t)
    await server.close()
    const settings = { ...server.settings, log_level: 'info', limits: { fetch_seconds: 120 } }
    const command = await startCommand(t, ['-c', configFile(settings)])
    peer.answer = () => new Promise(() => {})
    const { id } = await ann.send({ type: 'Note', to: ann.followers, content: 'Leased' })
    await until(() => peer.requests.some(({ activity }) => activity?.id === id))
    const brief = await startUpload(server, ann, 'brief.wav', 1000)
    const endless = await startUpload(server, ann, 'endless.wav', 100_000)
    const drip = setInterval(() => endless.write('.'), 500)
    t.teardown(() => clearInterval(drip))

    const exited = command.stop()
    await until(() => answerOf(fetch(`${server.url}health`)).then(() => false, Boolean), 'the listener to close')
    t.equal((await once(brief.end(wav(1000)), 'response'))[0].statusCode, 201)
    const { code, stderr } = await exited
    t.match([code, stderr], [0, 'Stopping without the requests that still run after 20 s'])

    const services = await openServices(server.services.config)
    const rows = await services.store.sql.selectFrom('deliveries').selectAll().where('state', '=', 'ready').execute()
    await services.close()
    t.strictSame(
      rows.map(({ leased_by }) => leased_by),
      [null],
    )
    peer.answer = () => 202
    await startServer(t, server.settings)
    await until(() => createsAt(peer).includes(id))
    t.equal((await ann.request(`${server.url}media/ann/brief.wav`)).status, 200)
    t.equal((await ann.request(`${server.url}media/ann/endless.wav`)).status, 404)
  },
)

t.test('a program that closes the server with a request stuck ends by itself', async (t) => {
  const program = `
    import { Application, Resource } from ${built('lib/index')}
    import { runServer } from ${built('bin/server')}
    import { resolveConfig } from ${built('services/config/config')}
    import { TestClock } from ${JSON.stringify(new URL('../support/clock.js', import.meta.url).href)}
    class Stuck extends Resource {
      resourceExists() {
        server.close().then(() => console.log('closed'))
        clock.advance(20_000)
        return new Promise(() => {})
      }
    }
    const [clock, routes] = [new TestClock(), new Application().route('/stuck', Stuck)]
    const server = await runServer(resolveConfig(${JSON.stringify(await serverSettings())}), { clock, routes })
    await fetch(server.url + 'stuck').catch(() => console.log('cut'))`
  const { code, stdout } = await launch(process.execPath, ['--input-type=module', '-e', program]).exited
  t.strictSame([code, stdout.trim().split('\n').sort()], [0, ['closed', 'cut']])
})

t.test('health, metrics and the log through an outage of the database', needsPostgres, async (t) => {
  const relay = await startRelay(t, await newDatabase())
  const { server, ann, peer } = await followedServer(t, { database_url: relay.url })
  t.equal(server.metrics, undefined, 'metrics are off by default')
  await server.close()
  const metrics = { host: '127.0.0.1', port: await freePort() }
  const command = await startCommand(t, ['-c', configFile({ ...server.settings, metrics })])
  const get = (path, options) => answerOf(fetch(server.url + path, options))
  const scrape = async () => (await answerOf(fetch(`http://127.0.0.1:${metrics.port}/metrics`))).text

  const healthy = await get('health', { headers: { accept: 'text/plain' } })
  t.strictSame(
    [healthy.status, healthy.json, healthy.headers.get('cache-control')],
    [200, { status: 'ok' }, 'no-store'],
  )
  t.equal((await get('metrics')).status, 404, 'the public listener has no metrics')
  peer.answer = () => 503
  await ann.note({ to: ann.followers })
  for (const name of ['one', 'two']) await get(`actors/stray-${name}`, { method: 'PROPFIND' })
  const text = await scrape()
  t.match(text, 'turnout_http_requests_total{route="/actors/:name/outbox",method="POST",status="201"} 1\n')
  t.match(text, 'turnout_http_requests_total{route="/actors/:name",method="other",status="501"} 2\n')
  t.match(text, 'turnout_http_request_duration_seconds_count{route="/health"} 1\n')
  t.match(text, 'turnout_deliveries{state="waiting"} 1\nturnout_deliveries{state="failed"} 0\n')
  t.match(text, /^process_resident_memory_bytes \d+$/m)
  t.notMatch(text, 'stray')

  relay.cut()
  const statuses = new Set()
  for (let n = 0; n < 30; n++) statuses.add((await get('health')).status)
  t.strictSame([...statuses], [503])
  const during = await scrape()
  t.match(during, 'route="/health",method="GET",status="503"} 30\n')
  t.notMatch(during, 'turnout_deliveries{')
  relay.mend()
  t.equal((await get('health')).status, 200)
  const outage = entriesOf((await command.stop()).stderr).filter(({ status }) => status === 503)
  t.match(outage[0].detail, /^The database that database_url names cannot be reached/)
  t.strictSame(
    outage.map(({ level, path, times }) => [level, path, times]),
    [
      ['error', '/health', 1],
      ['error', '/health', 29],
    ],
  )
})

t.test('at debug, the log is JSON with each request, and holds no secret', async (t) => {
  const first = await startServer(t)
  const ann = await Client.create(first, 'ann')
  await first.close()
  const source = `${(await serveFiles(t, { 'hush-path.ics': 500 })).url}hush-path.ics?key=hush-query`
  const pem = keyPair().privateKey.export({ type: 'pkcs8', format: 'pem' })
  const jwt = 'eyJhbGciOiJub25lIn0.eyJzdWIiOiJodXNoIn0.hush-signature'
  const s3 = { endpoint: first.url, bucket: 'b', access_key_id: 'id', secret_access_key: 'hush-bucket-key' }
  const config = { ...first.settings, log_level: 'debug', media_path: undefined, s3 }
  const program = `
    import { Application, Resource } from ${built('lib/index')}
    import { startServer } from ${built('bin/index')}
    class Careless extends Resource {
      allowedMethods = () => ['POST']
      async processPost() {
        const text = await this.request.body.text()
        const cause = Object.assign(new TypeError('Inner ' + text), { input: text, code: 'E_INNER' })
        throw Object.assign(new Error('Outer ' + text, { cause }), { options: { password: 'hush-property' } })
      }
    }
    const routes = new Application().route('/careless', Careless)
    console.log((await startServer({ config: ${JSON.stringify(config)}, routes })).url)`
  const server = await startProgram(t, ['--input-type=module', '-e', program])

  await ask(server, source, source.replace('//', '//me:hush-password@'))
  await ann.request(`${server.url}calendars/ann/club`, { method: 'PUT', body: query([source]) })
  for (const path of ['calendars/ann/club.ics', ann.token, `events&source=${encodeURIComponent(source)}`, source]) {
    await ann.request(server.url + path)
  }
  const body = [source, ann.token, pem, jwt, 'Basic hush+basic+value=', s3.secret_access_key].join(' and ')
  t.equal((await ann.request(`${server.url}careless`, { method: 'POST', body })).status, 500)
  await until(() => server.output.stderr.includes('"status":500'))

  const log = server.output.stderr
  for (const secret of ['hush', ann.token.split('/')[1], pem.split('\n')[1]]) t.notMatch(log, secret)
  const entries = entriesOf(log)
  const answered = entries.filter(({ level, ms }) => level === 'debug' && ms >= 0)
  t.strictSame(
    answered.map(({ status }) => status),
    [502, 201, 502, 404, 404, 404, 500],
  )
  t.match(answered[0], { time: /^\d{4}-.*Z$/, method: 'GET', path: /^\/events$/ })
  t.match(
    entries.find(({ err }) => err),
    { level: 'error', err: { message: /^Outer \[hidden\] and/, stack: /processPost/, cause: { code: 'E_INNER' } } },
  )
})

t.test('a crash is logged without its secrets, whatever the level', async (t) => {
  const fault = "throw Object.assign(new Error('At https://example.org/hush'), { key: 'hush' })"
  const preload = `data:text/javascript,${encodeURIComponent(`process.on('SIGUSR2', () => { ${fault} })`)}`
  const env = { NODE_OPTIONS: `--import=${preload}` }
  const command = await startCommand(t, ['-c', configFile(await serverSettings({ log_level: 'none' }))], { env })
  const { code, stderr } = await command.stop('SIGUSR2')
  const [{ msg, err }, ...others] = entriesOf(stderr)
  t.strictSame([code, msg, err.message, err.key, others], [1, 'The server crashed', 'At [hidden]', undefined, []])
})

const hasScript = spawnSync('script', ['--version'], { encoding: 'utf8' }).stdout?.includes('util-linux')
t.test('on a terminal, the log is text', { skip: !hasScript && "it needs util-linux's script" }, async (t) => {
  const env = {
    NODE: process.execPath,
    PROGRAM: `import(${built('services/logging/logger')}).then((m) => m.createLogger('info').warn({ to: 'a b', n: 2 }, 'Hello'))`,
  }
  const typescript = join(temporaryFolder(), 'typescript')
  const { stdout } = await launch('script', ['-qc', '"$NODE" -e "$PROGRAM"', typescript], { env }).exited
  t.match(stdout, /\d\d:\d\d:\d\d WARN {2}Hello to="a b" n=2\r\n/)
})

t.test("a stranger's text cannot steer the terminal", async (t) => {
  const err = { type: 'Error', message: '\x1b[2J', cause: { type: 'TypeError', message: 'a\nb' } }
  const text = readable(JSON.stringify({ time: new Date(), level: 'warn', msg: 'Report', content: '\x9b2J', err }))
  t.equal(text.slice(9), 'WARN  Report content=�2J\n    Error: �[2J\n    Caused by TypeError: a\n    b\n')
})

t.test('a failure that lasts is logged once a minute, with its count', async (t) => {
  const clock = new TestClock()
  const repeats = new LogThrottle(clock)
  const written = []
  for (const failures of [5, 3, 0, 1]) {
    for (let n = 0; n < failures; n++) repeats.note('503', (times) => written.push(times))
    clock.advance(60_000)
  }
  t.strictSame(written, [1, 4, 3, 1])
  for (let n = 0; n < 100; n++) repeats.note(`kind ${n}`, (times) => written.push(times))
  t.equal(written.length, 4 + 21, 'kinds are bounded')
})
