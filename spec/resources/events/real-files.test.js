// Databases: sqlite, postgres if thorough
import { Client } from '../../support/actors.js'
import { icalendar, query, titles } from '../../support/calendars.js'
import { TestClock } from '../../support/clock.js'
import { serveFiles } from '../../support/feed-server.js'
import { startServer } from '../../support/server.js'
import t from '../../support/tap.js'

const { url: origin, files } = await serveFiles(t)
const server = await startServer(t, { events: { time_zone: 'Europe/Berlin' } }, { clock: new TestClock('2027-02-01') })
await Client.create(server, 'town')

/** Serves a calendar in a secret folder, and gives its address. */
function source(events, head) {
  const path = `private-s3cret/${Object.keys(files).length}.ics`
  files[path] = Array.isArray(events) ? icalendar(events, head) : events
  return origin + path
}

async function get(path, parameters = {}) {
  const response = await fetch(`${server.url}${path}?${new URLSearchParams({ rtype: 'json', ...parameters })}`)
  return { ...(await response.json()), status: response.status }
}

async function save(name, ...parts) {
  await server.services.events.saved.save('town', name, { bytes: Buffer.from(query(...parts)) })
  return `calendars/town/${name}`
}

const run = (...parts) => get('events', { query: query(...parts) })
const fair = 'UID:f|SUMMARY:Fair|DTSTART:20270301T100000Z'

t.test("a saved calendar shows neither a source's folder nor its owner's e-mail address", async (t) => {
  const address = source(
    [`${fair}|URL:chess.example|DESCRIPTION:<a href="chess.example/book">Book</a>`],
    'X-WR-CALNAME:ann@mail.example',
  )
  const path = await save('own', [address])
  for (const extension of ['ics', 'rss', 'json', 'html']) {
    const text = await (await fetch(`${server.url}${path}.${extension}`)).text()
    t.match(text, 'Fair')
    t.notMatch(text, /s3cret|ann@/, extension)
  }
})

t.test('a filter is refused where it would be ignored', async (t) => {
  const address = source([fair])
  const within = (child) => run([`<source href="${address}">${child}</source>`])
  for (const [answer, detail] of [
    [within('<not><title>Fair</title></not>'), /line 1.*<not> is a condition/],
    [within('<startDate after="now"/>'), /belongs in <filter>/],
    [within('<keywords><item regexp="true">a</item></keywords>'), /belongs in <filter>/],
    [within('<locaton>Hall</locaton>'), /<locaton> is no default/],
    [run([address], '<target><or/></target>'), /not in <target>/],
    ...['keywords', 'Keyword', 'keyword[]', 'keywrod', 'keywod'].map((name) => [
      get('events', { source: address, [name]: 'a' }),
      /write keyword$/,
    ]),
    [get('events', { query: query([address]), after: 'now' }), /after filters only the short form/],
    [get(await save('plain', [address]), { max: '1' }), /max filters only the short form/],
    [get('events', { 'query-url': address }), /this is a calendar.*source=/],
  ])
    t.match(await answer, { status: 400, detail })
  t.strictSame(titles(await get('events', { source: address, utm_source: 'mail', tz: 'UTC' })), ['Fair'])
})

t.test('an all-day event ends within its last day', async (t) => {
  const address = source([
    'UID:1|SUMMARY:First|DTSTART;VALUE=DATE:20270301',
    'UID:2|SUMMARY:Second|DTSTART;VALUE=DATE:20270302',
  ])
  t.strictSame(titles(await get('events', { source: address, after: '2027-03-02', before: '2027-03-03' })), ['Second'])
  t.strictSame(titles(await run([address], '<filter><endDate before="2027-03-02"/></filter>')), ['First'])
})

t.test('times as calendar programs write them', async (t) => {
  const days = (start, until) => `DTSTART;VALUE=DATE:${start}|RRULE:FREQ=WEEKLY;UNTIL=${until}`
  for (const [name, lines, starts] of [
    ['until the end of a day in New York', days('20271004', '20271018T035959Z'), '2027-10-04 2027-10-11'],
    ['until the end of a day in Auckland', days('20270301', '20270308T105959Z'), '2027-03-01 2027-03-08'],
    ['until the end of a day in UTC', days('20270301', '20270314T235959Z'), '2027-03-01 2027-03-08'],
    ['until midnight in Auckland', days('20270308', '20270314T110000Z'), '2027-03-08 2027-03-15'],
    ['days that end before they start', days('20270601', '20270531'), ''],
    ['a series that ends before it starts', 'DTSTART:20270505T230000Z|RRULE:FREQ=WEEKLY;UNTIL=20270505T035959Z', ''],
    ['half an hour as a fraction', 'DTSTART;TZID=UTC+5.5:20270801T190000', '2027-08-01T13:30:00Z'],
    ['three quarters', 'DTSTART;TZID=UTC+5.75:20270801T190000', '2027-08-01T13:15:00Z'],
  ]) {
    const { events } = await run([source([`UID:u|${lines}`])])
    t.equal(events.map(({ start }) => start).join(' '), starts, name)
  }
  const { sources } = await run([source(['UID:u|DTSTART;TZID=UTC+55:20270801T190000'])])
  t.match(sources[0].warnings, [/time zone "UTC\+55" is unknown/])
})

t.test('texts as calendar programs write them', async (t) => {
  const { events } = await run([source(['UID:u|SUMMARY:Canceled: Board|DESCRIPTION:One<br>Two<br>\\nThree\\n\\nJoin'])])
  t.has(events, [{ title: 'Board', status: 'cancelled', description: 'One\nTwo\nThree\n\nJoin' }])
  const { sources } = await run([source(Buffer.from(icalendar(['UID:u|SUMMARY:\xbb\xe1\xd2\xe9']), 'latin1'))])
  t.match(sources[0].warnings, [/names no charset/])
})

t.test('of two copies of an event, one that passes the filter shows, unless a <not> hid the first', async (t) => {
  const tagged = (word) => `<source href="${source([fair])}"><keywords><item>${word}</item></keywords></source>`
  const games = '<keywords>games</keywords>'
  t.strictSame(titles(await run([source([fair]), tagged('games')], `<filter>${games}</filter>`)), ['Fair'])
  t.strictSame(
    titles(
      await run([tagged('staff'), tagged('games')], `<filter>${games}<not><keywords>staff</keywords></not></filter>`),
    ),
    [],
  )
})

t.test('a saved calendar as a source', async (t) => {
  const address = source([`${fair}|RRULE:FREQ=WEEKLY`])
  const inner = server.url + (await save('inner', [`<source href="${address}" prefix="[Hall] "/>`]))
  const middle = server.url + (await save('middle', [inner]))
  const dates = '<filter><startDate after="2028-03-01" before="2028-03-10"/></filter>'
  t.strictSame(titles(await run([middle], dates)), ['[Hall] Fair'], 'is expanded for the dates that are asked')
  t.strictSame(titles(await run([inner, address], dates)), ['[Hall] Fair'], 'is known under its prefix')
})
