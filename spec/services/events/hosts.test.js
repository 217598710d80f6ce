// Databases: sqlite, postgres
import { gzipSync } from 'node:zlib'
import { resolveConfig } from '#services/config/config'
import { SourceFetcher } from '#services/events/sources/source-fetcher'
import { feed, icalendar, query, titles } from '../../support/calendars.js'
import { TestClock } from '../../support/clock.js'
import { configFile, startCommand } from '../../support/command.js'
import { ask, serveFiles } from '../../support/feed-server.js'
import { Club, DAY, stamp } from '../../support/publishing.js'
import { serverSettings, startServer } from '../../support/server.js'
import t from '../../support/tap.js'

const MINUTE = 60_000
const clock = new TestClock('2027-03-01T12:00:00Z')
const server = await startServer(t, { events: { ttl: 0 } }, { clock })
const { url, files, requests } = await serveFiles(t)
const one = (title, channel) => feed([{ title, startDate: '2027-03-02T19:00:00Z' }], channel)
const answer = (status, headers, body) => (_, response) => response.writeHead(status, headers).end(body)
const state = async (path, on = server) => {
  const result = await ask(on, url + path)
  return result.status === 200 ? `${result.sources[0].state} ${titles(result)}` : result.detail
}
const run = (source, rtype = 'json') =>
  fetch(`${server.url}events?${new URLSearchParams({ rtype, query: query([source]) })}`)

t.test('a 304 may give the length of its 200', async (t) => {
  const body = one('A')
  files.length = (request, response) =>
    response
      .writeHead(request.headers['if-none-match'] ? 304 : 200, { etag: '"1"', 'content-length': body.length })
      .end(body)
  for (let round = 0; round < 3; round++) t.equal(await state('length'), 'ok A')
  t.strictSame(requests('length'), [200, 304, 304])
})

t.test('validators go only to the address that gave them', async (t) => {
  const date = 'Mon, 01 Mar 2027 10:00:00 GMT'
  for (const name of ['spring', 'summer']) {
    files[name] = ({ headers }, response) =>
      response.writeHead(headers['if-modified-since'] ? 304 : 200, { 'last-modified': date }).end(one(name))
    files.current = answer(302, { location: name })
    t.strictSame([await state('current'), await state('current')], [`ok ${name}`, `ok ${name}`])
    t.strictSame(requests(name), [200, 304])
  }
})

t.test('a redirect to webcal is followed, but not for ever', async (t) => {
  const webcal = url.replace('http:', 'webcal:')
  Object.assign(files, { subscribe: answer(302, { location: `${webcal}feed` }), feed: one('A') })
  t.equal(await state('subscribe'), 'ok A')
  files.loop = answer(302, { location: `${webcal}loop` })
  t.match(await state('loop'), /Too many redirects/)
})

t.test('the copy of a withdrawn source is dropped after a week, and no post is deleted', async (t) => {
  const clock = new TestClock('2027-03-01T12:00:00Z')
  const first = await startServer(t, { events: { ttl: 0 } }, { clock })
  const club = await Club.create(first, 'club')
  const calendar = (name) => icalendar([`UID:${name}|SUMMARY:${name}|DTSTART:${stamp(clock.now() + 25 * DAY)}`])
  const fair = calendar('Fair')
  Object.assign(files, { gone: fair, other: calendar('Quiz') })
  await club.save([`${url}gone`, `${url}other`])
  t.strictSame((await club.told()).sort(), ['Create Fair', 'Create Quiz'])
  const after = (days, file, on = first) => {
    clock.advance(days * DAY)
    files.gone = file
    return state('gone', on)
  }
  t.strictSame(
    [await after(0, 404), await after(6, fair), await after(1, 500)],
    ['stale Fair', 'ok Fair', 'stale Fair'],
  )
  t.strictSame([await after(1, 401), await after(6, 410)], ['stale Fair', 'stale Fair'])
  await first.close()
  club.server = await startServer(t, first.settings, { clock })
  t.match(await after(1, 404, club.server), /answered 404/)
  t.match(await after(0, 500, club.server), /answered 500/)
  await club.sync()
  t.equal(await after(1, fair, club.server), 'ok Fair')
  await club.sync()
  t.strictSame(await club.told(), [])
})

t.test('a host that asks us to wait is left alone', async (t) => {
  const askedAt = async (path, minutes) => {
    const asked = []
    let now = 0
    for (const minute of minutes) {
      clock.advance((minute - now) * MINUTE)
      now = minute
      const before = requests(path).length
      t.match(await state(path), /answered (429|503)/)
      if (requests(path).length > before) asked.push(minute)
    }
    return asked
  }
  files.seconds = answer(429, { 'retry-after': '600' })
  t.strictSame(await askedAt('seconds', [0, 1, 9, 10]), [0, 10])
  files.date = answer(503, { 'retry-after': new Date(clock.now() + 30 * MINUTE).toUTCString() })
  t.strictSame(await askedAt('date', [0, 29, 30]), [0, 30])
  files.silent = 429
  t.strictSame(await askedAt('silent', [0, 1, 2, 3, 6, 7]), [0, 1, 3, 7])
  files.year = answer(429, { 'retry-after': '31536000' })
  t.strictSame(await askedAt('year', [0, 1439, 1440]), [0, 1440])
})

t.test("a source's own ttl counts for a day at most", async (t) => {
  files.lasting = one('Old', '<ttl>525600</ttl>')
  await state('lasting')
  files.lasting = one('New')
  clock.advance(DAY - MINUTE)
  t.equal(await state('lasting'), 'ok Old')
  clock.advance(MINUTE)
  t.equal(await state('lasting'), 'ok New')
})

t.test('gzip is read without its trailer, but not without its end', async (t) => {
  const whole = gzipSync(one('A'))
  const named = Buffer.concat([whole.subarray(0, 10), Buffer.from('a.xml\0'), whole.subarray(10)]).fill(8, 3, 4)
  const serving = (path, body) => {
    files[path] = answer(200, { 'content-encoding': 'gzip' }, body)
    return state(path)
  }
  t.equal(await serving('bare', whole.subarray(0, -8)), 'ok A')
  t.equal(await serving('named', named.subarray(0, -3)), 'ok A')
  t.match(await serving('cut', whole.subarray(0, -20)), /not valid gzip: it stops before its end/)
})

t.test('the message says what is wrong with malformed headers', async (t) => {
  files.malformed = ({ socket }) => socket.end('HTTP/1.1 200 OK\r\nBad Name: 1\r\n\r\n')
  t.match(await state('malformed'), /answer is not valid HTTP \(Invalid header token\)/)
})

t.test('Outlook is sent the name of a browser with ours, and a source may set its own', async (t) => {
  const sent = []
  const http = {
    userAgent: 'Turnout/1',
    async request({ url, headers }) {
      sent.push((await headers(url))['user-agent'])
      return { status: 200, url, header: () => undefined, body: Buffer.from(one('A')) }
    },
  }
  const fetcher = new SourceFetcher(http, {}, resolveConfig({}))
  for (const host of ['outlook.office365.com', 'club.example']) await fetcher.fetch(new URL(`https://${host}/`), {})
  t.strictSame(sent, ['Mozilla/5.0 (Linux) Chrome/139 Turnout/1', undefined])

  files.agent = ({ headers }, response) => response.end(one(headers['user-agent'], '<ttl>60</ttl>'))
  t.match(await state('agent'), /^ok Turnout/)
  t.strictSame(titles(await (await run(`<source href="${url}agent" user-agent="Club/2"/>`)).json()), ['Club/2'])
  t.match(await (await run(`<source href="${url}agent" user-agent="a&#10;b"/>`)).text(), /user-agent must be one line/)
})

t.test('a source may be given the zone of its floating times', async (t) => {
  files.floating = icalendar(['UID:a|DTSTART:20270302T190000'], 'X-WR-TIMEZONE:UTC')
  await server.services.federation.actors.create({ name: 'town' })
  await server.services.events.saved.save('town', 'hall', { bytes: Buffer.from(files.floating) })
  for (const rest of [
    `href="${url}floating">`,
    `href="${server.url}calendars/town/hall">`,
    '><item><title>A</title><startDate>2027-03-02 19:00</startDate></item>',
  ]) {
    const start = async (zone) => (await (await run(`<source ${zone} ${rest}</source>`)).json()).events[0].start
    t.strictSame(
      [await start(''), await start('time-zone="Asia/Tokyo"')],
      ['2027-03-02T19:00:00Z', '2027-03-02T10:00:00Z'],
    )
  }
  t.match(await (await run(`<source href="${url}floating" time-zone="Mars"/>`)).text(), /Mars.* is not a time zone/)
})

t.test('an .ics with no event to place still has a component', async (t) => {
  files.unplaced = feed([{ title: 'Sale', pubDate: 'Tue, 15 Dec 2026 09:41:00 GMT', startDate: '03/04/2027' }])
  const text = await (await run(`${url}unplaced`, 'ical')).text()
  t.strictSame(text.match(/(?<=^BEGIN:)\w+/gm), ['VCALENDAR', 'VTIMEZONE', 'STANDARD'])
})

t.test('a server warns at its start that it uses no proxy', async (t) => {
  const config = configFile(await serverSettings({ log_level: 'info' }))
  const started = await startCommand(t, ['-c', config], { env: { HTTPS_PROXY: url.replace('//', '//name:secret@') } })
  const { stdout, stderr } = await started.stop()
  t.match(stdout + stderr, /HTTPS_PROXY is set, but Turnout uses no proxy/)
  t.notMatch(stdout + stderr, /name:secret/)
})
