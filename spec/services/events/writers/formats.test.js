import { SaxesParser } from 'saxes'
import { WRITERS } from '#services/events/writers/index'
import { writeEach } from '#services/events/writers/output'
import t from '../../../support/tap.js'
import { at, event, FAIR, result, TALK, written } from './results.js'

const SOURCES = [
  { title: 'Chess', state: 'stale', events: 1, warnings: ['One date\nis unreadable'], url: 'https://chess.example/s' },
  { title: 'Source 2', state: 'failed', events: 0, warnings: [], error: 'It answered 500.' },
]

const lines = async (events, fields) => (await written('ical', result(events, fields))).split('\r\n')

t.test('JSON has the documented fields, and leaves absent ones out', async (t) => {
  t.strictSame(JSON.parse(await written('json', result([TALK, FAIR, event()], { sources: SOURCES }))), {
    title: 'Our town',
    events: [
      {
        id: 'talk@town.example',
        title: 'R&D; a <talk>, café',
        link: 'https://town.example/news?a=1&b=2',
        eventLink: 'https://town.example/talk;1,2',
        description: 'First line\nSecond \\ <line>',
        start: '2027-03-01T23:30:00Z',
        end: '2027-03-02T01:00:00Z',
        allDay: false,
        timeZone: 'Europe/Paris',
        status: 'confirmed',
        location: { name: 'Hall, room 2', href: 'https://town.example/hall' },
        geo: { latitude: 48.85, longitude: -0.0000001 },
        image: 'https://town.example/talk.png',
        conference: 'https://meet.example/talk',
        keywords: ['a,b', 'c'],
        speakers: ['Ada', 'Grace'],
        organizers: ['The club'],
        level: 'beginner',
        type: 'seminar',
        audience: 'All',
        published: '2027-01-31T23:04:05Z',
      },
      { id: 'fair', title: 'Fair', start: '2027-03-02', end: '2027-03-05', allDay: true, status: 'cancelled' },
      { id: 'e', allDay: false },
    ],
    sources: [{ title: 'Chess', state: 'stale', events: 1, warnings: ['One date\nis unreadable'] }, SOURCES[1]],
  })
  t.strictSame(JSON.parse(await written('json', result([]))).events, [])
})

t.test('debug text tells how each source fared', async (t) => {
  const expected = `Chess: stale, 1 event
  warning: One date is unreadable
Source 2: failed, 0 events
  error: It answered 500.
`
  t.equal(await written('debug', result([], { sources: SOURCES })), expected)
})

t.test('iCalendar has exactly these lines', async (t) => {
  const expected = String.raw`BEGIN:VCALENDAR
VERSION:2.0
PRODID:-//Turnout//Turnout//EN
CALSCALE:GREGORIAN
NAME:Our town
X-WR-CALNAME:Our town
DESCRIPTION:All clubs
X-WR-CALDESC:All clubs
URL:https://town.example/
REFRESH-INTERVAL;VALUE=DURATION:PT60M
X-PUBLISHED-TTL:PT60M
BEGIN:VEVENT
UID:talk@town.example
DTSTAMP:20270210T100000Z
DTSTART:20270301T233000Z
DTEND:20270302T010000Z
SUMMARY:R&D\; a <talk>\, caf${'é'}
DESCRIPTION:First line\nSecond \\ <line>\n\nhttps://town.example/talk\;1\,2
LOCATION;ALTREP="https://town.example/hall":Hall\, room 2
URL:https://town.example/talk;1,2
GEO:48.85;0
IMAGE;VALUE=URI:https://town.example/talk.png
ATTACH;FMTTYPE=image/png:https://town.example/talk.png
CONFERENCE;VALUE=URI:https://meet.example/talk
ORGANIZER;CN=The club:invalid:nomail
CATEGORIES:a\,b,c
STATUS:CONFIRMED
SEQUENCE:2
CREATED:20270131T230405Z
LAST-MODIFIED:20270210T100000Z
TRANSP:TRANSPARENT
END:VEVENT
BEGIN:VEVENT
UID:fair
DTSTAMP:20270302T000000Z
DTSTART;VALUE=DATE:20270302
DTEND;VALUE=DATE:20270305
SUMMARY:Cancelled: Fair
STATUS:CANCELLED
TRANSP:TRANSPARENT
END:VEVENT
END:VCALENDAR
`
  t.strictSame(await lines([TALK, FAIR, event({ title: 'No date at all' })]), expected.split('\n'))
})

t.test('iCalendar stays valid at the edges', async (t) => {
  const start = at('2027-03-01T09:00:00Z')
  const cases = [
    [{ published: start }, /^DT/, ['DTSTAMP:20270301T090000Z', 'DTSTART:20270301T090000Z']],
    [{ published: start, end: start - 1000 }, /^DTEND/, []],
    [{ start, end: start + 500 }, /^DTEND/, []],
    [
      { start: at('9999-12-31'), end: at('+010000-01-01'), allDay: true },
      /^DT(STAR|E)/,
      ['DTSTART;VALUE=DATE:99991231'],
    ],
    [{ start, id: 'a\x01\n' }, /^UID/, ['UID:a%01%0A']],
    [{ start, title: 'a\0b\r\nc\rd\x7f' }, /^SUMMARY/, ['SUMMARY:ab\\nc\\nd']],
    [{ start, link: 'x:a\r\nEND:VEVENT' }, /^URL:x/, ['URL:x:a%0D%0AEND:VEVENT']],
    [{ start, location: { href: 'x:"a"' } }, /^LOCATION/, ['LOCATION;ALTREP="x:%22a%22":x:"a"']],
  ]
  for (const [fields, pattern, expected] of cases) {
    t.strictSame(
      (await lines([event(fields)])).filter((line) => pattern.test(line)),
      expected,
    )
  }
  t.ok((await lines([], { channel: { title: 'T', ttl: 0 } })).includes('REFRESH-INTERVAL;VALUE=DURATION:PT1M'))
})

t.test('RSS names a source by its address only where the result does', async (t) => {
  t.match(await written('rss', result([TALK], { sources: SOURCES })), '<source url="https://chess.example/s">Chess<')
  t.notMatch(await written('rss', result([TALK])), '<source')
})

t.test('RSS and iCalendar say which sources are missing', async (t) => {
  for (const format of ['rss', 'ical']) {
    const text = await written(format, result([TALK], { sources: SOURCES }))
    t.match(text.replaceAll('\r\n ', ''), 'Events may be missing. Could not be read: Source 2.')
  }
})

t.test('the agenda goes by day in the zone of the result', async (t) => {
  const events = [
    event({ title: 'Some\x1b[2J\nday\u202e\x9b' }),
    TALK,
    FAIR,
    event({ title: 'Night', start: at('2027-03-01T21:00Z'), end: at('2027-03-02T05:00Z') }),
    event({ title: 'News', published: at('2027-03-01T08:00Z') }),
  ]
  const expected = `Our town (times in Europe/Paris)

Mon, 01 Mar 2027
  published    News
  22:00        Night
               until Tue, 02 Mar 2027 06:00

Tue, 02 Mar 2027
  all day      Cancelled: Fair
               until Thu, 04 Mar 2027
  00:30-02:00  R&D; a <talk>, café
               Hall, room 2
               https://town.example/talk;1,2

No date
               Some\ufffd[2J day\ufffd\ufffd
`
  t.equal(await written('agenda', result(events)), expected)
  t.match(await written('agenda', result([FAIR], { timeZone: 'Pacific/Honolulu' })), '\nTue, 02 Mar 2027\n')
  t.match(await written('agenda', result([])), 'No events.')
})

t.test('no character in any field breaks XML', async (t) => {
  const text = 'a\0\x0b\x1b\ud800\uffff]]><&"'
  const texts = Object.entries(TALK).flatMap(([key, value]) => (typeof value === 'string' ? [[key, text]] : []))
  const odd = { ...TALK, ...Object.fromEntries(texts), keywords: [text], location: { name: text, href: text } }
  const input = result([odd, { ...odd, html: `<p>${text}` }], { channel: { title: text, link: text, ttl: 1 } })
  const template = '<template><p a="&lt;item-title/>"><item-title/><item-description/></p></template>'
  for (const format of ['rss', 'xml']) {
    const xml = await written(format, input, template)
    t.doesNotThrow(() => new SaxesParser({ xmlns: true }).write(xml).close(), format)
  }
})

t.test('every format lets other work run while it writes, and writes the same bytes again', async (t) => {
  // Writing is made to look slow, so that the test needs no large result and no fast or slow machine.
  let now = performance.now()
  t.intercept(performance, 'now', { value: () => now++ })
  const input = result(Array(50).fill(TALK), { sources: Array(50).fill(SOURCES[0]) })
  const template = '<template><item-title/></template>'
  for (const format of Object.keys(WRITERS)) {
    let ran = false
    setImmediate(() => (ran = true))
    const text = await written(format, input, template)
    t.ok(ran, format)
    t.equal(await written(format, input, template), text)
  }
})

t.test('a result of hundreds of megabytes is refused', async (t) => {
  const writing = writeEach('', Array(513).fill('a'.repeat(2 ** 20)), String)
  await t.rejects(writing, { kind: 'too-large', message: /512 MiB/ })
})
