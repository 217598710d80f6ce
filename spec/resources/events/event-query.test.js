// Databases: sqlite, postgres if thorough
import { feed, icalendar, query, titles } from '../../support/calendars.js'
import { TestClock } from '../../support/clock.js'
import { ask, serveFiles } from '../../support/feed-server.js'
import { startServer } from '../../support/server.js'
import t from '../../support/tap.js'
import { until } from '../../support/until.js'

const clock = new TestClock('2027-03-01T12:00:00Z')
const server = await startServer(t, { limits: { feed_bytes: 2 ** 20, fetch_seconds: 2 } }, { clock })
const origin = await serveFiles(t, {
  'club.rss': feed([{ title: 'Café night', startDate: '2027-03-02T19:00:00Z' }]),
  'hall.ics': icalendar(['UID:fair|SUMMARY:Fair|DTSTART;VALUE=DATE:20270403']),
})
const sources = [`${origin.url}club.rss`, `${origin.url}hall.ics`]
const both = query(sources)
const events = `${server.url}events`
const get = (parameters, headers, path = events) => fetch(`${path}?${new URLSearchParams(parameters)}`, { headers })
const send = (method, body, type, { path = events, ...headers } = {}) =>
  fetch(path, { method, body, headers: { ...(type && { 'content-type': type }), ...headers } })

t.test('every way to ask gives the same bytes', async (t) => {
  origin.files['query.xml'] = query(['club.rss', 'hall.ics'])
  const expected = await (await get({ query: both })).text()
  t.match(expected, /<title>Café night<\/title>.*<title>Fair<\/title>/s)
  const ways = {
    'at the root': () => get({ query: both }, {}, server.url),
    'query-url, which wins, with relative sources': () => get({ query: '<bad', 'query-url': `${origin.url}query.xml` }),
    'the short form': () => get(sources.map((source) => ['source', source])),
    'a form': () => send('POST', new URLSearchParams({ query: both })),
    'a form at the root': () => send('POST', new URLSearchParams({ query: both }), undefined, { path: server.url }),
    POST: () => send('POST', both, 'application/xml'),
    "POST with curl's default type": () => send('POST', both, 'application/x-www-form-urlencoded'),
    'POST of UTF-16 with no type': () => send('POST', Buffer.from(`\ufeff${both}`, 'utf16le')),
    QUERY: () => send('QUERY', both, 'text/xml'),
  }
  for (const [name, request] of Object.entries(ways)) {
    const response = await request()
    t.strictSame([response.status, await response.text()], [200, expected], name)
    t.equal(response.headers.get('access-control-allow-origin'), '*')
  }
})

t.test('the format comes from rtype, then the query, then Accept, and is else RSS', async (t) => {
  const typed = query(sources, '', 'type="text/calendar"')
  const cases = [
    [{ query: typed, rtype: 'json' }, 'text/plain', 'application/json'],
    [{ query: both, rtype: 'text/calendar' }, '*/*', 'text/calendar; charset=utf-8'],
    [{ query: both, rtype: 'debug' }, '*/*', 'text/plain; charset=utf-8'],
    [{ query: typed, rtype: 'nonsense' }, '*/*', 'application/rss+xml; charset=utf-8'],
    [{ query: typed }, 'application/json', 'text/calendar; charset=utf-8'],
    [{ query: both }, 'application/json', 'application/json'],
    [{ query: both }, 'text/calendar,text/plain;q=0.8,*/*;q=0.5', 'text/calendar; charset=utf-8'],
    [{ query: both }, 'application/xml', 'application/rss+xml; charset=utf-8'],
    [{ query: both }, 'image/png', 'application/rss+xml; charset=utf-8'],
  ]
  for (const [parameters, accept, type] of cases) {
    t.equal((await get(parameters, { accept })).headers.get('content-type'), type, `${parameters.rtype} ${accept}`)
  }
})

t.test("a stranger's template is served in a sandbox", async (t) => {
  const response = await get({
    query: query(sources, '<template tag="ul"><li><item-title/></li></template>', 'type="application/xml"'),
  })
  t.match(await response.text(), '<ul><li>Café night</li><li>Fair</li></ul>')
  t.equal(response.headers.get('content-security-policy'), 'sandbox')
})

t.test('a tag outlasts time and fetches, and ends with a change', async (t) => {
  origin.files['moving.ics'] = icalendar(['UID:a|SUMMARY:Talk|DTSTAMP:20270101T000000Z|DTSTART:20270403T100000Z'])
  const text = query([`${origin.url}moving.ics`], '', 'type="text/calendar"')
  const tag = (await get({ query: text })).headers.get('etag')
  t.equal((await send('QUERY', text, 'application/xml', { 'if-none-match': tag })).status, 304)
  // Google stamps each event with the time of the fetch.
  origin.files['moving.ics'] = origin.files['moving.ics'].replace('20270101', '20270302')
  clock.advance(24 * 3_600_000)
  t.equal((await get({ query: text }, { 'if-none-match': tag })).status, 304)
  origin.files['moving.ics'] = origin.files['moving.ics'].replace('T100000Z', 'T110000Z')
  clock.advance(3_600_000)
  t.match(await (await get({ query: text }, { 'if-none-match': tag })).text(), 'DTSTART:20270403T110000Z')
})

t.test('a request that cannot be run is told why', async (t) => {
  const cases = [
    [() => get({}, { accept: 'application/json' }), 400, /\?source=URL/],
    [() => send('POST', '', 'text/plain'), 400, /\?source=URL/],
    [() => get({ query: query(sources, '\n<filter><x/></filter>') }), 400, /line 2, column 9/],
    [() => get({ query: both, rtype: 'xml' }), 400, /template/],
    [() => get({ source: 'file:///events.ics' }), 400, /must start with https:/],
    [() => get({ 'query-url': 'file:///query.xml' }), 400, /http: or https:/],
    [() => get({ 'query-url': `${origin.url}missing.xml` }), 502, /query could not be fetched.*404/],
    [() => get({ source: `${origin.url}missing.ics` }), 502, /Source 1: Its server answered 404/],
  ]
  for (const [request, status, detail] of cases) t.match(await (await request()).json(), { status, detail })
})

t.test('an endless source meets its limit, while other requests are answered', async (t) => {
  let flood
  origin.files.endless = (_, response) => {
    const pour = (error) => error || response.destroyed || response.write('X-PADDING:x\r\n'.repeat(5000), pour)
    flood = pour
  }
  origin.files.silent = (_, response) => response.write('BEGIN:VCALENDAR\r\n')
  const slow = ask(server, `${origin.url}endless`, `${origin.url}silent`, sources[0])
  await until(() => flood)
  t.strictSame(titles(await ask(server, sources[1])), ['Fair'])
  flood()
  t.match((await slow).sources, [{ error: /limits\.feed_bytes/ }, { error: /limits\.fetch_seconds/ }, { state: 'ok' }])
})

t.test('a runaway series or template meets its limit, while other requests are answered', async (t) => {
  const series = (uid) => `UID:${uid}|SUMMARY:Tick|DTSTART:20270301T000000Z|RRULE:FREQ=SECONDLY`
  origin.files['ticks.ics'] = icalendar([series('a'), series('b')])
  const loop = '<template><env_ a="&lt;a/&gt;&lt;a/&gt;"><a/></env_></template>'
  const order = []
  const slow = ask(server, `${origin.url}ticks.ics`).finally(() => order.push('slow'))
  const looping = get({ query: query(sources, loop, 'type="application/xml"') })
  await until(() => origin.requests('ticks.ics').length > 0)
  order.push(...titles(await ask(server, sources[1])))
  t.match((await slow).sources, [{ events: 40_000, warnings: [/limits\.occurrences/] }])
  t.strictSame(order, ['Fair', 'slow'])
  t.match(await (await looping).json(), { status: 422, detail: /line 1, column \d+.*limit/ })
})

t.test('without events.public_queries, a query needs a token', async (t) => {
  const closed = await startServer(t, { events: { public_queries: false } })
  const { actors, tokens } = closed.services.federation
  const token = await tokens.add(await actors.create({ name: 'town' }), 'test')
  t.match(await ask(closed, sources[0]), { status: 401, detail: /events\.public_queries/ })
  t.equal((await send('POST', both, 'text/xml', { path: closed.url })).status, 401)
  t.equal((await get({ query: both }, { authorization: `Bearer ${token}` }, `${closed.url}events`)).status, 200)
  await closed.services.events.saved.save('town', 'all', { bytes: Buffer.from(both) })
  t.equal((await fetch(`${closed.url}calendars/town/all`)).status, 200)
})

t.test('a query past its size is refused with the name of the limit', async (t) => {
  const response = await send('POST', both + ' '.repeat(2 ** 20), 'application/xml')
  t.match(await response.json(), { status: 413, detail: /limits\.document_bytes/ })
})
