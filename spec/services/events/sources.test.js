// Databases: sqlite, postgres if thorough
import { AllowList } from '#services/events/sources/allow-list'
import { sourceKey } from '#services/events/sources/snapshot'
import { StoredSnapshots } from '#services/events/sources/stored-snapshots'
import { feed, query, titles } from '../../support/calendars.js'
import { TestClock } from '../../support/clock.js'
import { ask, serveFiles } from '../../support/feed-server.js'
import { startServer } from '../../support/server.js'
import t from '../../support/tap.js'
import { until } from '../../support/until.js'

const MINUTE = 60_000
const clock = new TestClock('2027-03-01T12:00:00Z')
const server = await startServer(t, {}, { clock })
const { url, files, requests } = await serveFiles(t)
const one = (title, channel) => feed([{ title, startDate: '2027-03-02T19:00:00Z' }], channel)
const redirect = (location) => (_, response) => response.writeHead(302, { location }).end()

t.test('sources are fetched side by side, and once however many ask', async (t) => {
  const waiting = []
  const paths = ['a', 'b', 'c']
  for (const path of paths) files[path] = (_, response) => waiting.push(() => response.end(one(path)))
  const askers = [paths, paths, paths.toReversed()].map((list) => ask(server, ...list.map((path) => url + path)))
  await until(() => waiting.length === 3)
  for (const answer of waiting) answer()
  for (const result of await Promise.all(askers)) t.strictSame(titles(result).sort(), paths)
  t.strictSame(paths.map(requests), [[200], [200], [200]])
})

t.test('a source is fresh for its own ttl, else the configured one, and is then asked conditionally', async (t) => {
  Object.assign(files, { usual: one('A'), brief: one('B', '<ttl>5</ttl>'), live: one('C', '<ttl>0</ttl>') })
  const counts = []
  for (const minutes of [0, 4, 1, 55]) {
    clock.advance(minutes * MINUTE)
    await ask(server, `${url}usual`, `${url}brief`, `${url}live`)
    counts.push(['usual', 'brief', 'live'].map((path) => requests(path).length).join(' '))
  }
  t.strictSame(counts, ['1 1 1', '1 1 2', '1 2 3', '2 3 4'])
  t.strictSame(requests('usual'), [200, 304])
  files.live = one('D', '<ttl>0</ttl>')
  t.strictSame(titles(await ask(server, `${url}live`)), ['D'])
})

t.test('a date serves as the validator too', async (t) => {
  const date = 'Mon, 01 Mar 2027 10:00:00 GMT'
  files.dated = ({ headers }, response) =>
    response
      .writeHead(headers['if-modified-since'] === date ? 304 : 200, { 'last-modified': date })
      .end(one('A', '<ttl>0</ttl>'))
  await ask(server, `${url}dated`)
  t.strictSame([titles(await ask(server, `${url}dated`)), requests('dated')], [['A'], [200, 304]])
})

t.test('the last good copy outlives failures and a restart, but not a valid empty feed', async (t) => {
  const first = await startServer(t, { events: { ttl: 0 } }, { clock })
  const source = `${url}flaky`
  for (const title of ['Old', 'Good']) {
    files.flaky = one(title)
    await ask(first, source)
  }
  const failures = [500, 404, '<!doctype html><title>Sign in</title>', '', (request) => request.destroy()]
  for (const failure of failures) {
    files.flaky = failure
    t.match(await ask(first, source), { events: [{ title: 'Good' }], sources: [{ state: 'stale', error: /\w/ }] })
  }
  await first.close()
  const second = await startServer(t, first.settings, { clock })
  t.match(await ask(second, source), { events: [{ title: 'Good' }], sources: [{ state: 'stale' }] })
  files.flaky = one('Good')
  t.match(await ask(second, source), { events: [{ title: 'Good' }], sources: [{ state: 'ok' }] })
  t.equal(requests('flaky').at(-1), 304)
  files.flaky = feed([])
  t.strictSame(titles(await ask(second, source)), [])
})

t.test('a failing source is not asked again at once', async (t) => {
  t.equal((await ask(server, `${url}late`)).status, 502)
  files.late = one('Here')
  t.equal((await ask(server, `${url}late`)).status, 502)
  clock.advance(5000)
  t.strictSame([titles(await ask(server, `${url}late`)), requests('late')], [['Here'], [404, 200]])
})

t.test("strangers' copies are bounded, and never push out those of a saved calendar", async (t) => {
  const { store, logger, events, federation } = (await startServer(t, {}, { clock })).services
  await federation.actors.create({ name: 'town' })
  await events.saved.save('town', 'all', { bytes: Buffer.from(query([`${url}saved`])) })
  const copies = new StoredSnapshots(store, clock, logger, { copies: 2, bytes: 100 })
  const keyOf = (path) => sourceKey(new URL(path, url))
  const keep = async (path, size) => {
    clock.advance(1)
    await copies.save(keyOf(path), { format: 'file', body: Buffer.alloc(size), hash: path, url: '' })
    const hashes = await Promise.all(['saved', 'a', 'b', 'c', 'd'].map((path) => copies.hashOf(keyOf(path))))
    return hashes.filter(Boolean).join(' ')
  }
  for (const path of ['saved', 'a', 'b']) await keep(path, 10)
  t.equal(await keep('c', 10), 'saved b c')
  t.equal(await keep('d', 95), 'saved d')
  await events.saved.delete('town', 'all')
  t.equal(await keep('d', 95), 'd')
})

t.test('events.allow compares addresses after parsing', async (t) => {
  const list = new AllowList(['https://Club.example', 'https://hall.example:443/public/', 'webcal://pub.example/'])
  const cases = {
    'https://club.example/events.ics': true,
    'https://name:word@CLUB.example/': true,
    'https://hall.example/public/a%2Fb.ics': true,
    'http://pub.example/a': true,
    'http://club.example/': false,
    'https://club.example:8443/': false,
    'https://club.example.other.example/': false,
    'https://club.example@other.example/': false,
    'https://hall.example/public/../private': false,
    'https://hall.example/public/%2e%2e%2fprivate': false,
  }
  for (const [address, allowed] of Object.entries(cases)) t.equal(list.allows(new URL(address)), allowed, address)
})

t.test('events.allow binds sources, queries, redirects and ActivityPub pages', async (t) => {
  const guarded = await startServer(t, { events: { allow: [`${url}open/`] } }, { clock })
  Object.assign(files, {
    closed: one('Closed'),
    'open/feed': one('Open'),
    'open/within': redirect('feed'),
    'open/out': redirect('../closed'),
    'open/actor': { type: 'Group', outbox: `${url}open/out` },
  })
  t.strictSame(titles(await ask(guarded, `${url}open/within`)), ['Open'])
  for (const source of [`${url}closed`, `${url}open/out`, `${url}open/actor`]) {
    t.match(await ask(guarded, source), { status: 502, detail: /events\.allow/ }, source)
  }
  const elsewhere = await serveFiles(t)
  t.match(await ask(guarded, `acct:club@${new URL(elsewhere.url).host}`), { detail: /events\.allow/ })
  t.equal((await fetch(`${guarded.url}events?query-url=${url}closed`)).status, 403)
  t.strictSame(requests('closed'), [])
})

t.test('a private address is refused unless allowed, and the answer names the key', async (t) => {
  const strict = await startServer(t, { allow_private_addresses: false }, { clock })
  t.match(await ask(strict, `${url}unreached`), { status: 502, detail: /allow_private_addresses/ })
  t.strictSame(requests('unreached'), [])
})

t.test('webcal falls back on HTTP where the host has no TLS, and the charset of the header counts', async (t) => {
  files.greek = (_, response) =>
    response
      .writeHead(200, { 'content-type': 'text/xml; charset="ISO-8859-7"' })
      .end(Buffer.from(one('\xe1\xe2'), 'latin1'))
  t.strictSame(titles(await ask(server, `${url}greek`.replace('http:', 'webcal:'))), ['αβ'])
  t.equal((await ask(server, `${url}greek`.replace('http:', 'webcals:'))).status, 502)
})

t.test("an actor's outbox is read page by page, with the objects that it only names", async (t) => {
  const event = (name) => ({ id: url + name, type: 'Event', name, startTime: '2027-03-02T19:00:00Z' })
  const page = (orderedItems, next) => ({ type: 'OrderedCollectionPage', orderedItems, next: url + next })
  Object.assign(files, {
    group: { type: 'Group', name: 'Cyclists', outbox: `${url}outbox` },
    outbox: { type: 'OrderedCollection', first: `${url}page1` },
    page1: page(
      [{ type: 'Announce', object: { type: 'Create', object: event('Embedded') } }, { type: 'Note' }],
      'page2',
    ),
    page2: page(
      ['Named', 'deleted', 'broken'].map((name) => ({ type: 'Announce', object: url + name })),
      'page1',
    ),
    Named: event('Named'),
    deleted: 410,
    broken: 500,
  })
  const result = await ask(server, `${url}group`)
  t.strictSame(titles(result), ['Embedded', 'Named'])
  t.match(result.sources, [{ title: 'Cyclists', state: 'ok', warnings: [/^1 of the items/] }])
  t.strictSame(titles(await ask(server, `${url}Named`)), ['Named'])

  files.page2 = 403
  clock.advance(60 * MINUTE)
  const stale = await ask(server, `${url}group`)
  t.strictSame(
    [titles(stale), stale.sources[0].error],
    [['Embedded', 'Named'], 'Cannot fetch it: its server answered 403'],
  )
})

t.test('a server that demands a signature gets one, and an endless collection is cut', async (t) => {
  files.signed = ({ url: path, headers }, response) => {
    if (!headers.signature) return response.writeHead(401).end()
    const number = Number(path.split('?')[1] ?? 0)
    const event = { id: `${url}e${number}`, type: 'Event', name: 'Ride', startTime: '2027-03-02T19:00:00Z' }
    const page = { id: url + path.slice(1), type: 'CollectionPage', items: [event], next: `${url}signed?${number + 1}` }
    response.writeHead(200, { 'content-type': 'application/activity+json' }).end(JSON.stringify(page))
  }
  t.match((await ask(server, `${url}signed`)).sources, [{ events: 100, warnings: [/too long/] }])
})
