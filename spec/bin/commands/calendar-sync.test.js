import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { icalendar, query } from '../../support/calendars.js'
import { configFile, launch, turnout } from '../../support/command.js'
import { serveFiles } from '../../support/feed-server.js'
import { temporaryFolder } from '../../support/folder.js'
import { Club, DAY, stamp } from '../../support/publishing.js'
import { startServer } from '../../support/server.js'
import t from '../../support/tap.js'
import { until } from '../../support/until.js'

t.setTimeout(120_000)
const TURNOUT = fileURLToPath(new URL('../../../dist/bin/turnout.js', import.meta.url))
const { url: origin, files } = await serveFiles(t)
let server = await startServer(t)
const club = await Club.create(server, 'chess')
const [config, cwd, today] = [configFile(server.settings), temporaryFolder(), Date.now()]
const run = (...args) => turnout(['calendar', ...args, '-c', config], { cwd })
const calendar = (...names) =>
  icalendar(names.map((name, index) => `UID:${name}|SUMMARY:${name}|DTSTART:${stamp(today + (index + 1) * DAY)}`))

async function save(rest) {
  writeFileSync(join(cwd, 'query.xml'), query([`${origin}chess.ics`], rest))
  return run('save', 'chess', 'events', 'query.xml')
}

/** Keeps each request for the source waiting, and gives the list of the functions that answer them. */
function holdSource() {
  const waiting = []
  files['chess.ics'] = (_, response) => waiting.push((text) => response.end(text))
  return waiting
}

t.test('a dry run shows what would be sent, even before the query publishes', async (t) => {
  files['chess.ics'] = calendar('A')
  await save('')
  const [dry, real, missing] = await Promise.all([
    run('sync', 'chess', 'events', '--dry-run'),
    run('sync', 'chess', 'events'),
    run('sync', 'chess', 'other'),
  ])
  t.match(dry, { code: 0, stdout: /^Create +\d{4}-\S+ +A$/m, stderr: /until the query holds <publish/ })
  t.match(real, { code: 1, stderr: /^.*does not publish.*<publish.*\n$/ })
  t.match(missing, { code: 1, stderr: /has no calendar named other/ })
  t.strictSame(await club.told(), [])
})

t.test('a running server syncs what the command saves', async (t) => {
  await save('<publish/>')
  await club.syncedAfter(0)
  t.strictSame(await club.told(), ['Create A'])
})

t.test(
  'when the command and the server sync at once, each change is sent once, and the older reading undoes nothing',
  async (t) => {
    const waiting = holdSource()
    const command = run('sync', 'chess', 'events')
    await until(() => waiting.length === 1)
    files['chess.ics'] = calendar('A', 'B', 'C')
    await club.sync()
    waiting[0](calendar('A', 'B'))
    t.match(await command, { code: 0, stderr: /^Nothing to send\n$/ })
    t.strictSame(await club.told(), ['Create B', 'Create C'])
  },
)

t.test('a sync that is killed between two of its posts has sent none, and the next sends each once', async (t) => {
  files['chess.ics'] = calendar('A', 'B', 'C', 'D', 'E')
  const outbox = new URL('../../../dist/services/federation/outbox/outbox.js', import.meta.url)
  const trap = `import { Outbox } from '${outbox}'
    const { apply } = Outbox.prototype
    let calls = 0
    Outbox.prototype.apply = function (...args) {
      if (++calls === 2) process.kill(process.pid, 'SIGKILL')
      return apply.apply(this, args)
    }`
  writeFileSync(join(cwd, 'trap.mjs'), trap)
  const args = ['--import', './trap.mjs', TURNOUT, 'calendar', 'sync', 'chess', 'events', '-c', config]
  t.equal((await launch(process.execPath, args, { cwd }).exited).signal, 'SIGKILL')
  t.strictSame(await club.told(), [])
  const { stdout } = await run('sync', 'chess', 'events')
  t.match(stdout, /\nCreate .* D\nCreate .* E\n$/)
  t.strictSame(await club.told(), ['Create D', 'Create E'])
})

t.test('after a restart, a sync that finds nothing new sends nothing', async (t) => {
  await server.close()
  await save('<publish/>')
  server = club.server = await startServer(t, server.settings)
  await club.syncedAfter(0)
  files['chess.ics'] = 500
  t.match(await run('sync', 'chess', 'events'), { stdout: /^$/, stderr: /It failed.*500.*\nNothing to send/ })
  t.strictSame(await club.told(), [])
})
