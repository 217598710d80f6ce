// Databases: sqlite, postgres
import { Schedule } from '#services/events/publishing/schedule'
import { StoredSnapshots } from '#services/events/sources/stored-snapshots'
import { feed, icalendar, query, titles } from '../../support/calendars.js'
import { TestClock } from '../../support/clock.js'
import { ask, serveFiles } from '../../support/feed-server.js'
import { freePort } from '../../support/loopback.js'
import { Club, DAY } from '../../support/publishing.js'
import { startServer } from '../../support/server.js'
import t from '../../support/tap.js'
import { until } from '../../support/until.js'

const MINUTE = 60_000
const HOUR = 60 * MINUTE
const { url, files, requests } = await serveFiles(t)
const newClock = () => new TestClock('2027-03-01T08:00:00Z')
const startTime = '2027-03-10T18:00:00Z'
const vevent = (name) => `UID:${name}|SUMMARY:${name}|DTSTART:20270310T180000Z`
const NAMES = ['First', 'Second']
const WHOLE = {
  ics: icalendar(NAMES.map(vevent)),
  rss: feed(NAMES.map((title) => ({ title }))),
  atom: `<feed xmlns="http://www.w3.org/2005/Atom">${NAMES.map((name) => `<entry><title>${name}</title></entry>`).join('')}</feed>`,
  json: JSON.stringify({ version: 'https://jsonfeed.org/version/1.1', items: NAMES.map((title) => ({ title })) }),
}
const cut = (text) => text.slice(0, text.indexOf('Second'))
const tagged = (etag, body) => (request, response) =>
  request.headers['if-none-match'] === etag
    ? response.writeHead(304).end()
    : response.writeHead(200, { etag }).end(body)

/** On another port, since fetch may still hold a connection to the old one. */
async function restart(t, { settings }, clock) {
  const http = { host: '127.0.0.1', port: await freePort() }
  return { ...(await startServer(t, { ...settings, http }, { clock })), url: `http://127.0.0.1:${http.port}/` }
}

t.test('a file that is cut off leaves the whole copy, and is asked for again soon and in full', async (t) => {
  const clock = newClock()
  const first = await startServer(t, {}, { clock })
  const formats = Object.keys(WHOLE)
  const serve = (file) => formats.map((format) => (files[format] = file(WHOLE[format])))
  const seen = async (server) =>
    (await ask(server, ...formats.map((format) => url + format))).sources.map(
      ({ state, events }) => `${state} ${events}`,
    )
  const all = (state) => formats.map(() => state)
  serve((text) => tagged('"1"', cut(text)))
  t.strictSame(await seen(first), all('ok 1'), 'a part is better than nothing')
  serve((text) => tagged('"1"', text))
  clock.advance(MINUTE)
  t.strictSame(await seen(first), all('ok 2'), 'its tag was not kept')
  serve((text) => tagged('"2"', cut(text)))
  clock.advance(HOUR)
  t.strictSame(await seen(first), all('stale 2'))
  await first.close()
  const second = await restart(t, first, clock)
  t.strictSame(await seen(second), all('stale 2'), 'after a restart')
  serve((text) => tagged('"2"', text))
  clock.advance(MINUTE)
  t.strictSame(await seen(second), all('ok 2'))
})

t.test('a cut copy that was stored with its tag is fetched in full', async (t) => {
  const clock = newClock()
  const first = await startServer(t, {}, { clock })
  files.stored = tagged('"1"', cut(WHOLE.ics))
  await ask(first, `${url}stored`)
  await first.services.store.write(({ sql }) => sql.updateTable('source_copies').set({ etag: '"1"' }).execute())
  await first.close()
  files.stored = tagged('"1"', WHOLE.ics)
  t.strictSame(titles(await ask(await restart(t, first, clock), `${url}stored`)), NAMES)
})

t.test('an ActivityPub object that cannot be fetched keeps its last version, and the rest moves on', async (t) => {
  const clock = newClock()
  const server = await startServer(t, {}, { clock })
  const event = (name) => ({ type: 'Event', id: url + name, name, startTime })
  const list = (...orderedItems) => (files.outbox = { type: 'OrderedCollection', orderedItems })
  const after = async (wait) => {
    clock.advance(wait)
    return titles(await ask(server, `${url}outbox`)).sort()
  }
  Object.assign(files, { Named: event('Named'), create: { type: 'Create', object: event('Wrapped') } })
  list(`${url}Named`, `${url}create`, event('Old'))
  t.strictSame(await after(0), ['Named', 'Old', 'Wrapped'])
  list(`${url}Named`, `${url}create`, event('New'))
  files.Named = (_, response) => response.writeHead(200, { 'content-type': 'application/activity+json' }).end('{"id')
  files.create = 503
  t.strictSame(await after(HOUR), ['Named', 'New', 'Wrapped'])
  files.Named = 410
  t.strictSame(await after(MINUTE), ['New', 'Wrapped'])
  files.create = 403
  t.strictSame(await after(MINUTE), ['New'])
})

t.test('a source and a result from the future are not fresh', async (t) => {
  const clock = newClock()
  const server = await startServer(t, {}, { clock })
  clock.advance(7 * DAY)
  files.changing = icalendar([vevent('Old')])
  await ask(server, `${url}changing`)
  files.changing = icalendar([vevent('New')])
  clock.advance(-7 * DAY)
  t.strictSame(titles(await ask(server, `${url}changing`)), ['New'])
  await ask(server, `${url}changing`)
  t.strictSame(requests('changing'), [200, 200])

  const body = query([`${url}changing`], '<filter><startDate after="now"/></filter>')
  const upcoming = async () =>
    titles(await (await fetch(`${server.url}events?rtype=json`, { method: 'POST', body })).json())
  clock.advance(14 * DAY)
  t.strictSame(await upcoming(), [])
  clock.advance(-14 * DAY)
  t.strictSame(await upcoming(), ['New'], 'an unchanged source is filtered again')
})

t.test('a copy from the future does not push out newer ones', async (t) => {
  const clock = newClock()
  const { store, logger } = (await startServer(t, {}, { clock })).services
  const copies = new StoredSnapshots(store, clock, logger, { copies: 1, bytes: 100 })
  for (const key of ['future', 'now']) {
    await copies.save(key, { format: 'file', body: Buffer.alloc(1), hash: key, url: '' })
    clock.advance(-DAY)
  }
  t.strictSame([await copies.hashOf('future'), await copies.hashOf('now')], [undefined, 'now'])
})

t.test('a calendar that was last synced in the future is due', async (t) => {
  const clock = newClock()
  const first = await startServer(t, {}, { clock })
  const club = await Club.create(first, 'club')
  clock.advance(7 * DAY)
  files.synced = icalendar([])
  await club.save([`${url}synced`])
  await first.close()
  clock.advance(-7 * DAY)
  files.synced = icalendar([vevent('Fair')])
  const { store } = (await restart(t, first, clock)).services
  const posted = await until(() => store.sql.selectFrom('publications').select('title').executeTakeFirst(), 'a post')
  t.equal(posted.title, 'Fair')
})

t.test('a calendar is synced whatever events.ttl is', async (t) => {
  for (const ttl of [1.00001, 1e9]) {
    const club = await Club.create(await startServer(t, { events: { ttl } }, { clock: newClock() }), 'club')
    files.any = icalendar([vevent('Fair')])
    await club.save([`${url}any`])
    t.strictSame(await club.told(), ['Create Fair'])
  }
})

t.test('a server that has lost its posts sends them under the same ids', async (t) => {
  const history = async (settings) => {
    const server = await startServer(t, settings, { clock: newClock() })
    const club = await Club.create(server, 'club')
    const sent = []
    for (const isListed of [true, false, true]) {
      files.own = icalendar(isListed ? [vevent('Fair')] : [])
      const orderedItems = isListed ? [{ type: 'Event', id: `${url}ride`, name: 'Ride', startTime }] : []
      files.group = { type: 'OrderedCollection', orderedItems }
      if (sent.length === 0) await club.save([`${url}own`, `${url}group`])
      else await club.sync()
      sent.push(...(await club.news()).filter(({ type }) => type === 'Create' || type === 'Announce'))
    }
    await server.close()
    const ids = sent.flatMap(({ type, id, object }) => (type === 'Create' ? [id, object.id, object.uuid] : [id]))
    return { ids, address: { root_iri: server.settings.root_iri, http: server.settings.http } }
  }
  const { ids, address } = await history({})
  t.equal(new Set(ids).size, 8, 'an event that comes back has new ids')
  t.match(ids[2], /^[\da-f]{8}-[\da-f]{4}-8[\da-f]{3}-8[\da-f]{3}-[\da-f]{12}$/)
  t.strictSame((await history(address)).ids, ids)
})

t.test('a database that is away is logged once a minute, with a count', async (t) => {
  const clock = newClock()
  const logged = []
  let polls = 0
  const store = {
    get sql() {
      polls++
      throw new Error('The database is away')
    },
  }
  const schedule = new Schedule(store, undefined, clock, { error: ({ times }) => logged.push(times) }, 60)
  schedule.start()
  for (let second = 1; second <= 61; second++) {
    await until(() => polls === second)
    if (second <= 60) clock.advance(1000)
  }
  await schedule.stop()
  t.strictSame(logged, [1, 59, 1])
})
