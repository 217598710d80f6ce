// Databases: sqlite, postgres
import { openServices } from '#bin/wiring/services'
import { feed, icalendar, query, titles } from '../../support/calendars.js'
import { TestClock } from '../../support/clock.js'
import { ask, serveFiles } from '../../support/feed-server.js'
import { startServer } from '../../support/server.js'
import t from '../../support/tap.js'

const clock = new TestClock('2027-03-01T12:00:00Z')
const server = await startServer(t, {}, { clock })
const { actors, tokens } = server.services.federation
const login = async (name) => ({ authorization: `Bearer ${await tokens.add(await actors.create({ name }), 'test')}` })
const [town, other] = await Promise.all([login('Town'), login('other')])
const origin = await serveFiles(t, { 'club.rss': feed([{ title: 'Chess', startDate: '2027-03-02T19:00:00Z' }]) })
const club = `${origin.url}club.rss`

const at = (name) => `${server.url}calendars/Town/${name}`
const get = (name, headers) => fetch(at(name), { headers })
const json = async (name) => (await get(`${name}.json`)).json()
const put = (name, body, headers = town) => fetch(at(name), { method: 'PUT', body, headers })
const remove = (name, headers = town) => fetch(at(name), { method: 'DELETE', headers })
const event = (title, more = '') => `UID:${title}|SUMMARY:${title}|DTSTART:20270403T100000Z${more}`

t.test('only its actor saves, replaces and deletes a calendar, and anyone reads it', async (t) => {
  t.equal((await put('all', query([club]), {})).status, 401)
  t.equal((await put('all', query([club]), other)).status, 403)
  t.equal((await get('all')).status, 404)
  const created = await put('all.xml', query([club]))
  t.strictSame([created.status, created.headers.get('location')], [201, at('all')])
  t.strictSame(titles(await json('all')), ['Chess'])
  t.equal((await put('all', query([`<source href="${club}" prefix="> "/>`]))).status, 204)
  t.strictSame(titles(await json('all')), ['> Chess'])
  t.equal((await remove('all', other)).status, 403)
  t.equal((await remove('all.ics')).status, 204)
  t.strictSame([(await get('all')).status, (await remove('all')).status], [404, 404])
})

t.test('what cannot be read is refused, and the calendar stays as it was', async (t) => {
  await put('kept', query([club]))
  const cases = [
    ['kept', query([club], '\n<filter><x/></filter>'), 400, /line 2, column 9/],
    ['kept', '<query><sources>', 400, /line 1, column 8/],
    ['kept', query(['club.rss']), 400, /must start with https:/],
    ['kept', '<html><body>Sign in</body></html>', 400, /no <query>, and no feed or calendar/],
    ['kept', '', 400, /no <query>/],
    ['kept', query([club]) + ' '.repeat(2 ** 20), 413, /limits\.document_bytes/],
    ['a%2Fb', query([club]), 422, /cannot be a calendar's name/],
  ]
  for (const [name, body, status, detail] of cases) t.match(await (await put(name, body)).json(), { status, detail })
  t.strictSame(titles(await json('kept')), ['Chess'])
})

t.test('an extension fixes the format, and HEAD and 304 work in each', async (t) => {
  await put('fête', query([club], '', 'type="application/json"'))
  const types = {
    '': 'application/json',
    '.ics': 'text/calendar',
    '.rss?rtype=json': 'application/rss+xml',
    '?rtype=debug': 'text/plain',
  }
  for (const [suffix, type] of Object.entries(types)) {
    const { headers } = await fetch(at(`fête${suffix}`), { method: 'HEAD', headers: { accept: 'image/png' } })
    t.equal(headers.get('content-type').split(';')[0], type)
    t.equal((await get(`fête${suffix}`, { 'if-none-match': headers.get('etag') })).status, 304)
  }
})

t.test('a file is hosted whatever its label, without what is private', async (t) => {
  const file = icalendar(
    [event('Fête', '|ATTENDEE:mailto:ada@town.example'), event('Board', '|CLASS:PRIVATE')],
    'X-A:b',
  )
  const bytes = Buffer.from(file, 'latin1')
  t.equal((await put('hall.ics', bytes, { ...town, 'content-type': 'application/x-www-form-urlencoded' })).status, 201)
  t.match(await json('hall'), { title: 'hall', events: [{ title: 'Fête' }] })
  t.notMatch(await (await get('hall.ics')).text(), /ada@|Board/)
  const prying = query([`<source href="${at('hall')}" private="include"/>`])
  t.strictSame(titles(await (await fetch(`${server.url}events?rtype=json`, { method: 'POST', body: prying })).json()), [
    'Fête',
  ])
  t.strictSame(Buffer.from(await (await get('hall.query', town)).arrayBuffer()), bytes)
})

t.test('the addresses of its sources are for its actor alone', async (t) => {
  const secret = `${origin.url}SECRET/feed?key=SECRET&v=2`
  const own = {
    title: 'Talk',
    link: `${secret}#1`,
    guid: `${secret}#1`,
    description: `See ${secret}.`,
    startDate: secret,
  }
  origin.files['SECRET/feed'] = feed([own], `<link>${secret.replace('&', '&amp;')}</link>`)
  const text = query([secret, `${origin.url}SECRET/gone`], '<template><item-source-url/><item-url/></template>')
  await put('secret', text)
  await put('outer', query([at('secret')]))
  t.match(await (await get('secret.rss', town)).text(), /<source url="[^"]*SECRET/)
  t.match((await get('secret.rss', town)).headers.get('cache-control'), 'private')
  for (const name of ['secret.rss', 'secret.ics', 'secret.json', 'secret.xml', 'secret?rtype=debug', 'outer.json']) {
    for (const headers of [{}, other]) {
      const response = await get(name, headers)
      t.equal(response.status, 200)
      t.notMatch((await response.text()).replaceAll('\r\n ', ''), 'SECRET', name)
    }
  }
  t.strictSame([(await get('secret.query')).status, (await get('secret.query', other)).status], [401, 403])
  t.equal(await (await get('secret.query', town)).text(), text)
  await put('down', query([`${origin.url}SECRET/gone`]))
  const problem = await json('down')
  t.equal(problem.status, 502)
  t.notMatch(JSON.stringify(problem), 'SECRET')
})

t.test('If-Match keeps one edit from overwriting another', async (t) => {
  for (const name of ['edited', 'edited.query']) {
    await put('edited', query([club]))
    const headers = { ...town, 'if-match': (await get(name, town)).headers.get('etag') }
    const edits = await Promise.all([1, 2, 3].map((edit) => put(name, query([club], `<!-- ${edit} -->`), headers)))
    t.strictSame(edits.map(({ status }) => status).sort(), [204, 412, 412], name)
  }
  t.equal((await put('edited', query([club]), { ...town, 'if-none-match': '*' })).status, 412)
})

t.test('a change by another process shows at once, also through other calendars', async (t) => {
  const second = await openServices(server.services.config, clock)
  t.teardown(() => second.close())
  const host = (title) => second.events.saved.save('Town', 'inner', { bytes: Buffer.from(icalendar([event(title)])) })
  await put('middle', query([at('inner.ics').replace('http:', 'webcal:')]))
  await put('top', query([at('middle')]))
  for (const title of ['One', 'Two']) {
    await host(title)
    for (const name of ['inner', 'top']) t.strictSame(titles(await json(name)), [title])
  }
  await remove('inner')
  t.match(await json('top'), { status: 502, detail: /no such calendar/ })
})

t.test('a source that leads back to its calendar fails', async (t) => {
  await put('self', query([at('self.rss')]))
  t.match(await json('self'), { status: 502, detail: /loop/ })
  await put('ping', query([at('pong'), club]))
  await put('pong', query([at('ping'), club]))
  for (const { sources } of await Promise.all([json('ping'), json('pong')])) {
    t.match(sources, [{ state: 'failed', error: /loop/ }, { events: 1 }])
  }
  t.match(await ask(server, at('ping')), { events: [{ title: 'Chess' }], sources: [{ state: 'stale', events: 1 }] })
})

t.test('calendars that are reached by many paths are run once each', async (t) => {
  await put('level0', query([club]))
  for (let level = 1; level <= 8; level++)
    await put(`level${level}`, query(Array(10).fill(at(`level${level - 1}`)), '<filter max="1"/>'))
  t.strictSame(titles(await json('level8')), ['Chess'])
})

t.test("a local actor's public Events are a source, as they are now", async (t) => {
  const iri = `${server.url}actors/Town`
  const post = (body) =>
    fetch(`${iri}/outbox`, {
      method: 'POST',
      body: JSON.stringify(body),
      headers: { ...town, 'content-type': 'application/activity+json' },
    })
  const fair = { type: 'Event', name: 'Fair', startTime: '2027-04-03T10:00:00Z', to: 'as:Public' }
  await post(fair)
  await post({ ...fair, name: 'For followers', to: `${iri}/followers` })
  await post({ type: 'Note', content: 'Hello', to: 'as:Public' })
  const addresses = [iri, `${iri}/outbox`, `acct:town@${new URL(iri).host}`]
  for (const address of addresses) t.strictSame(titles(await ask(server, address)), ['Fair'], address)
  const [{ id }] = (await ask(server, iri)).events
  await post({ type: 'Update', object: { id, name: 'Big fair' } })
  t.strictSame(titles(await ask(server, iri)), ['Big fair'])

  const follower = await startServer(t, {}, { clock })
  for (const address of addresses)
    t.strictSame(titles(await ask(follower, address)), ['Big fair'], `${address} from afar`)
  await post({ type: 'Delete', object: id })
  t.strictSame(titles(await ask(server, iri)), [])
})
