import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs'
import { join, resolve } from 'node:path'
import { feed, query, titles } from '../../support/calendars.js'
import { configFile, launch, turnout } from '../../support/command.js'
import { corpusFiles, corpusPath, needsCorpus } from '../../support/corpus.js'
import { serveFiles } from '../../support/feed-server.js'
import { temporaryFolder } from '../../support/folder.js'
import { startServer } from '../../support/server.js'
import t from '../../support/tap.js'

const TOWN = resolve('docs/examples/town')
const origin = await serveFiles(t, { 'club.rss': feed([{ title: 'Chess', startDate: '2027-03-02T19:00:00Z' }]) })

function saved(text, name = 'query.xml', folder = temporaryFolder()) {
  writeFileSync(join(folder, name), text)
  return join(folder, name)
}

t.test('the example town runs with no server, and leaves no data folder', async (t) => {
  const cwd = temporaryFolder()
  const { code, stdout, stderr } = await turnout(['query', join(TOWN, 'query.xml'), '--json'], { cwd })
  const result = JSON.parse(stdout)
  t.equal(code, 0)
  for (const title of ['[Chess] Club night', "Farmers' market", 'Repair café'])
    t.ok(titles(result).includes(title), title)
  t.notMatch(stdout, /Committee|Fire alarm/)
  t.match(result.events.at(-1), { title: /Story time/, location: { name: 'Town library' } })
  t.match(stderr, /^turnout: warning: Millbrook Chess Club: \d private events? \w+ left out\.\n$/)
  t.strictSame(readdirSync(cwd), [])
})

t.test('on a terminal it shows progress, and then an agenda', async (t) => {
  const asTerminal = 'data:text/javascript,process.stdout.isTTY=process.stderr.isTTY=true'
  const args = ['--import', asTerminal, resolve('dist/bin/turnout.js'), 'query', join(TOWN, 'query.xml')]
  const { stdout, stderr } = await launch(process.execPath, args, { cwd: temporaryFolder() }).exited
  t.match(stdout, /^What's on in Millbrook \(times in UTC\)\n.*\d\d:00.*Club night/s)
  t.match(stderr, /0 of 3.*3 of 3/s)
})

t.test('a local query reaches files and private addresses, and goes on past one that fails', async (t) => {
  const folder = temporaryFolder()
  saved(feed([{ title: 'Local', startDate: '2027-03-01' }]), 'fête #1 100%.rss', folder)
  const text = query(['fête #1 100%.rss', `${origin.url}club.rss`, 'lost.ics'], '', 'type="text/calendar"')
  const { code, stdout, stderr } = await turnout(['query', saved(text, 'q.xml', folder)], { cwd: folder })
  t.equal(code, 0)
  t.strictSame(stdout.match(/^SUMMARY:\w+/gm), ['SUMMARY:Local', 'SUMMARY:Chess'])
  t.equal(stderr, 'turnout: warning: Source 3: lost.ics cannot be read: there is no such file or folder\n')
})

t.test('a mistake is one line', async (t) => {
  origin.files['query.xml'] = query([`file://${TOWN}/hall.ics`])
  const remote = `${origin.url}query.xml`
  const cases = [
    [[saved(query(['a.ics'], '\n<filter><x/></filter>'))], /query\.xml, line 2, column 9/],
    [[saved(query(['lost.ics']))], /No source could be read/],
    [[remote], /allow_private_addresses/],
    [[remote, '-c', configFile({ allow_private_addresses: true })], /must start with https:/],
  ]
  const runs = await Promise.all(cases.map(([args]) => turnout(['query', ...args])))
  for (const [index, { code, stdout, stderr }] of runs.entries()) {
    t.strictSame([code, stdout, stderr.split('\n').length], [1, '', 2])
    t.match(stderr, cases[index][1])
  }
})

t.test('a running server sees calendars saved and deleted, and `query` reads its actor', async (t) => {
  const server = await startServer(t)
  const { actors, outbox } = server.services.federation
  const actor = await actors.create({ name: 'town' })
  const config = configFile(server.settings)
  const run = (...args) => turnout(['calendar', ...args, '-c', config])
  const address = `${server.url}calendars/town/hall`

  t.match(
    (await run('save', 'town', 'hall', join(TOWN, 'hall.ics'))).stdout,
    `${address.replace('http:', 'webcal:')}.ics`,
  )
  t.match(await (await fetch(`${address}.ics`)).text(), 'SUMMARY:Repair café')
  t.match(await (await fetch(`${address}.rss`)).text(), `<link>${address}</link>`, 'the page stands in for a link')
  t.strictSame(JSON.parse((await run('list', 'town', '--json')).stdout), [{ name: 'hall', url: address }])
  t.match(await run('save', 'town', 'all', join(TOWN, 'query.xml')), { code: 1, stderr: /line 4.*local files/ })
  const sources = [`${origin.url}club.rss`, `${address}.ics`, 'https://club.example/', 'webcal://other.example/']
  const strict = configFile({
    ...server.settings,
    allow_private_addresses: false,
    events: { allow: [origin.url, 'https://club.example/'] },
  })
  t.match(await turnout(['calendar', 'save', 'town', 'barred', saved(query(sources)), '-c', strict]), {
    code: 0,
    stderr: /^.*Source 1 will not be read.*allow_private_addresses.*\n.*Source 4 will not be read: events.allow.*\n$/,
  })
  t.equal((await run('delete', 'town', 'hall')).code, 0)
  t.equal((await fetch(address)).status, 404)

  await outbox.publish(actor, { type: 'Event', name: 'Fair', startTime: '2027-04-03T10:00:00Z', to: 'as:Public' })
  const { stdout } = await turnout(['query', saved(query([`@town@${new URL(server.url).host}`])), '--json'])
  t.strictSame(titles(JSON.parse(stdout)), ['Fair'])
})

t.test("the corpus's feeds and calendars merge", needsCorpus, async (t) => {
  const feeds = corpusFiles('feeds').filter((file) => existsSync(file.replace(/\.\w+$/, '.serde.json')))
  const files = [...feeds, ...corpusFiles('icalendar')]
  const filter = '<filter order="start"><startDate after="1990-01-01" before="2030-01-01"/></filter>'
  const config = configFile({ limits: { sources: files.length } })
  const { stdout } = await turnout(['query', saved(query(files, filter)), '--json', '-c', config])
  const { events, sources } = JSON.parse(stdout)
  t.strictSame(
    files.filter((_, index) => sources[index].state !== 'ok'),
    [],
  )
  t.ok(events.length > 1000)
  t.equal(new Set(events.map(({ id }) => id)).size, events.length)
})

t.test("Erssical's own queries run", needsCorpus, async (t) => {
  origin.files['example.rss'] = readFileSync(corpusPath('erssical/example.rss'))
  const run = (name) => {
    const text = readFileSync(corpusPath('erssical', name), 'utf8')
    return turnout(['query', saved(text.replace(/href="https?:[^"]*"/g, `href="${origin.url}example.rss"`))])
  }
  const [rss, xml] = await Promise.all([run('query.xml'), run('query_xtmpl.xml')])
  t.strictSame(rss.stdout.match(/<title>[^<]*/g), ['<title>Example of event-RSS', '<title>Présentation de Stog'])
  t.match(xml.stdout, /\[2013-03-25\].*<a href="http:[^"]*presentation_stog\.html">Présentation de Stog<\/a>/s)
  t.notMatch(xml.stdout, 'Formation')
})
