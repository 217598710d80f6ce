// Databases: sqlite, postgres
import { readdirSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { startServer as startBundled } from '#bin/index'
import { readMetadata } from '#services/store/metadata'
import { connect } from '#services/store/open-store'
import { Client } from '../support/actors.js'
import { configFile, startCommand, turnout } from '../support/command.js'
import { temporaryFolder } from '../support/folder.js'
import { freePort, serve } from '../support/loopback.js'
import { serverSettings, startServer } from '../support/server.js'
import { DATABASE, databaseSettings } from '../support/store.js'
import t from '../support/tap.js'
import { until } from '../support/until.js'

/** An empty folder with no configuration file, in which to run commands on a store that does not exist yet. */
async function newFolder() {
  const cwd = temporaryFolder()
  const { database_url } = await databaseSettings()
  const storage_root = join(cwd, 'turnout-data')
  const port = await freePort()
  const options = (env) => ({
    cwd,
    env: { TURNOUT_HTTP__PORT: String(port), ...(database_url && { TURNOUT_DATABASE_URL: database_url }), ...env },
  })
  return {
    cwd,
    port,
    place: database_url ? 'the database that database_url names' : storage_root,
    run: (args, env) => turnout(args, options(env)),
    start: (t, env) => startCommand(t, [], options(env)),
    async read(work) {
      const store = await connect({ storage_root, database_url })
      return work(store).finally(() => store.close())
    },
  }
}

const tokenOf = (server) => until(() => /Bearer ([^']+)'/.exec(server.output.stdout)?.[1])
const handles = async ({ sql }) =>
  (await sql.selectFrom('actors').select('handle').execute()).map(({ handle }) => handle)
const PUBLIC = { TURNOUT_ROOT_IRI: 'https://social.example.org/' }

t.test('a command that needs a store creates none, and says where it looked', async (t) => {
  const { cwd, place, run, read } = await newFolder()
  for (const command of [
    'actor list',
    'token add ann bot',
    'post ann Hello',
    'requests ann',
    'calendar list ann',
    'queue',
    'backup nightly.backup',
  ]) {
    const { code, stderr } = await run(command.split(' '))
    t.strictSame([code, stderr.split(': ')[1]], [1, `There is no store in ${place}`], command)
  }
  t.strictSame(readdirSync(cwd), [])
  t.strictSame(await read(readMetadata), undefined)
})

t.test('a command that creates a store says so, once', async (t) => {
  const source = await newFolder()
  const notice = ({ place }) => `Created a new store in ${place}\n`
  t.hasStrict(await source.run(['actor', 'create', 'ann']), { code: 0, stderr: notice(source) })
  t.hasStrict(await source.run(['actor', 'create', 'bob']), { code: 0, stderr: '' })

  const [restored, imported, served] = [await newFolder(), await newFolder(), await newFolder()]
  await source.run(['backup', 'backup'])
  const env = { TURNOUT_HTTP__PORT: String(source.port) }
  t.match((await restored.run(['restore', join(source.cwd, 'backup')], env)).stdout, notice(restored))
  t.match((await imported.run(['actor', 'import', 'ann'])).stderr, notice(imported))
  t.match((await (await served.start(t)).stop()).stdout, notice(served))
  t.notMatch((await (await served.start(t)).stop()).stdout, 'Created')
})

t.test('a backup that has actors is not replaced by one that has none', async (t) => {
  const [good, wrong] = [await newFolder(), await newFolder()]
  const file = join(good.cwd, 'nightly.backup')
  await good.run(['actor', 'create', 'ann'])
  await good.run(['backup', file])
  const refusal = { code: 1, stderr: /nightly.backup has actors, but the store in .* has none in use/ }

  await wrong.run(['actor', 'create', 'not a name'])
  t.match(await wrong.run(['backup', file]), refusal, 'from an empty store')
  await (await wrong.start(t)).stop()
  t.match(await wrong.run(['backup', file]), refusal, 'from one with only the first actor')
  for (const time of ['first', 'second']) t.equal((await wrong.run(['backup', 'own.backup'])).code, 0, time)
  writeFileSync(join(wrong.cwd, 'cut.backup'), 'turnout backup 1\ndata 99\n')
  t.match(await wrong.run(['backup', 'cut.backup']), { code: 1, stderr: /may have actors/ })

  t.match(await wrong.run(['restore', file], { TURNOUT_HTTP__PORT: String(good.port) }), { code: 0 })
  t.strictSame(await wrong.read(handles), ['ann'], 'it is whole, and a restore replaces the first actor')
})

t.test('no actor is made and no token printed under a root that was set', async (t) => {
  const { start, read } = await newFolder()
  t.notMatch((await (await start(t, PUBLIC)).stop()).stdout, 'Bearer')
  t.strictSame(await read(handles), [])
})

t.test('after a first start on a port that is taken, another port works', async (t) => {
  const { port, place, run, start } = await newFolder()
  const taken = new URL(await serve(t, () => {})).port
  const { code, stderr } = await run([], { TURNOUT_HTTP__HOST: '127.0.0.1', TURNOUT_HTTP__PORT: taken })
  t.match([code, stderr], [1, /is in use/])
  t.match(stderr, `Created a new store in ${place}`)
  t.equal((await start(t)).url, `http://localhost:${port}/`)
})

t.test('a store with only the first actor takes a new root, once its server has stopped', async (t) => {
  const { run, start, read } = await newFolder()
  const server = await start(t)
  await tokenOf(server)
  t.equal((await fetch(`${server.url}actor`)).status, 200, 'the instance actor is made')
  const refusal = { code: 1, stderr: /was made under http:..localhost/ }
  t.match(await run(['actor', 'create', 'club'], PUBLIC), refusal, 'not beside its server')
  await server.stop()
  t.match(await run(['actor', 'list'], PUBLIC), refusal, 'not for a command that only reads')
  t.match(await run(['actor', 'create', 'club'], PUBLIC), { code: 0, stderr: /was never used/ })
  t.strictSame(await read(handles), ['club'])
  t.strictSame(await read(({ sql }) => sql.selectFrom('tokens').select('actor').execute()), [])
})

for (const command of ['post me Hello', 'token add me bot', 'actor edit me --inbox followers', 'actor create ann']) {
  t.test(`a store keeps its root after \`${command}\``, async (t) => {
    const { run, start } = await newFolder()
    await (await start(t)).stop()
    t.equal((await run(command.split(' '))).code, 0)
    t.match(await run(['actor', 'create', 'club'], PUBLIC), { code: 1, stderr: /was made under http:..localhost/ })
  })
}

if (DATABASE === 'sqlite') {
  const besides = async (settings) => ({ ...settings, http: { host: '127.0.0.1', port: await freePort() } })
  const message = /Another server is using .*turnout\.db: stop it/

  t.test('a second server in one program is refused, until the first has closed', async (t) => {
    const first = await startServer(t)
    const ann = await Client.create(first, 'ann')
    const config = await besides(first.settings)
    await t.rejects(
      startBundled({ config }).then((second) => second.close()),
      { name: 'Refusal', message },
    )
    const other = startCommand(t, ['-c', configFile(config)])
    await t.rejects(other, message, 'the refusal has not freed the lock')
    t.equal((await ann.request(ann.outbox)).status, 200)
    await first.close()
    await (await startBundled({ config })).close()
  })

  t.test('commands work beside a server, and a server that is killed leaves no lock', async (t) => {
    const settings = await serverSettings()
    const [first, second] = [
      ['-c', configFile(settings)],
      ['-c', configFile(await besides(settings))],
    ]
    const server = await startCommand(t, first)
    t.equal((await turnout([...first, 'actor', 'create', 'ann'])).code, 0)
    await t.rejects(startCommand(t, second), message)
    await server.stop('SIGKILL')
    t.equal((await startCommand(t, second)).url, settings.root_iri)
  })
}
