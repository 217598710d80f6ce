import t from '../../../support/tap.js'
import { ics, read, shown, startsOf, titlesOf, vevent } from './reading.js'

const vtimezone = (tzid, year = 1601) =>
  `BEGIN:VTIMEZONE|TZID:${tzid}|BEGIN:STANDARD|DTSTART:${year}0101T030000|TZOFFSETFROM:+0600|TZOFFSETTO:+0500|RRULE:FREQ=YEARLY;BYDAY=-1SU;BYMONTH=10|END:STANDARD|BEGIN:DAYLIGHT|DTSTART:${year}0101T020000|TZOFFSETFROM:+0500|TZOFFSETTO:+0600|RRULE:FREQ=YEARLY;BYDAY=-1SU;BYMONTH=3|END:DAYLIGHT|END:VTIMEZONE`
const madrid = (count, more = 'SUMMARY:Go') =>
  vevent(`DTSTART;TZID=Europe/Madrid:20270104T190000|RRULE:FREQ=WEEKLY;COUNT=${count}|${more}`)
const moved = (more = 'SUMMARY:Moved') =>
  vevent(`RECURRENCE-ID:20270111T180000Z|DTSTART;TZID=Europe/Madrid:20270112T200000|${more}`)
const days = (rule, more = 'SUMMARY:Fair') => vevent(`DTSTART;VALUE=DATE:20270204|RRULE:FREQ=WEEKLY;${rule}|${more}`)

/** What each case shows, the file's parts, and the starts in UTC; their year is 2027 unless given. */
const STARTS = [
  ['a Windows zone', [vevent('DTSTART;TZID=Romance Standard Time:20270708T183000')], '07-08 16:30'],
  ['a quoted Windows zone', [vevent('DTSTART;TZID="Romance Standard Time":20270708T183000')], '07-08 16:30'],
  ['an IANA zone with no VTIMEZONE', [vevent('DTSTART;TZID=America/Chicago:20270112T090000')], '01-12 15:00'],
  [
    'an IANA name beats the VTIMEZONE',
    [vtimezone('America/Chicago'), vevent('DTSTART;TZID=America/Chicago:20270112T090000')],
    '01-12 15:00',
  ],
  [
    'an invented zone, defined after its use',
    [vevent('DTSTART;TZID=Ours:20270321T100000|RRULE:FREQ=WEEKLY;COUNT=2'), vtimezone('Ours')],
    '03-21 05:00, 03-28 04:00',
  ],
  [
    'a VTIMEZONE from the year 1',
    [vtimezone('Ours', '0001'), vevent('DTSTART;TZID=Ours:20270701T100000')],
    '07-01 04:00',
  ],
  ['a gap in an invented zone', [vtimezone('Ours'), vevent('DTSTART;TZID=Ours:20270328T023000')], '03-27 21:30'],
  [
    'a zone at the end of a path',
    [vevent('DTSTART;TZID=/mozilla.org/20050126_1/America/New_York:20270701T100000')],
    '07-01 14:00',
  ],
  ['an unquoted Outlook label', [vevent('DTSTART;TZID=(UTC+01:00) Amsterdam, Berlin:20270701T100000')], '07-01 08:00'],
  [
    'a label that names no city',
    [vevent('DTSTART;TZID="(GMT-05:00) Eastern Time (US & Canada)":20270701T100000')],
    '07-01 14:00',
  ],
  ['an offset as a zone', [vevent('DTSTART;TZID=GMT+05:30:20270701T100000')], '07-01 04:30'],
  ['X-WR-TIMEZONE', ['X-WR-TIMEZONE:Europe/Lisbon', vevent('DTSTART:20270603T200000')], '06-03 19:00'],
  ['Z beats a TZID', [vevent('DTSTART;TZID=Asia/Tokyo:20270603T200000Z')], '06-03 20:00'],
  [
    'a series keeps its local time',
    [vevent('DTSTART;TZID=Europe/Berlin:20270321T100000|RRULE:FREQ=WEEKLY;COUNT=2')],
    '03-21 09:00, 03-28 08:00',
  ],
  ['a time that does not exist', [vevent('DTSTART;TZID=Europe/Berlin:20270328T023000')], '03-28 01:30'],
  [
    'an occurrence in the gap',
    [vevent('DTSTART;TZID=Europe/Berlin:20270327T023000|RRULE:FREQ=DAILY;COUNT=3')],
    '03-27 01:30, 03-28 01:30, 03-29 00:30',
  ],
  ['a repeated hour', [vevent('DTSTART;TZID=Europe/Berlin:20271031T023000')], '10-31 00:30'],
  ['EXDATE in UTC', [madrid(3, 'EXDATE:20270111T180000Z')], '01-04 18:00, 01-18 18:00'],
  [
    'EXDATE floating, as a date, and in lists',
    [madrid(5, 'EXDATE:20270104T190000,20270111T190000|EXDATE;VALUE=DATE:20270125')],
    '01-18 18:00, 02-01 18:00',
  ],
  ['an override', [madrid(2), moved()], '01-04 18:00, 01-12 19:00'],
  ['an override ahead of its series', [moved(), madrid(2)], '01-04 18:00, 01-12 19:00'],
  [
    'an override named by its date',
    [madrid(2), vevent('RECURRENCE-ID;VALUE=DATE:20270111|DTSTART:20270112T190000Z')],
    '01-04 18:00, 01-12 19:00',
  ],
  ['EXDATE beats an override', [madrid(2, 'EXDATE:20270111T180000Z'), moved()], '01-04 18:00'],
  ['an override with no series', [moved()], '01-12 19:00'],
  [
    'the newer of two overrides',
    [
      madrid(2),
      vevent('RECURRENCE-ID;TZID=Europe/Madrid:20270111T190000|SEQUENCE:3|DTSTART:20270113T100000Z'),
      moved(),
    ],
    '01-04 18:00, 01-13 10:00',
  ],
  [
    'THISANDFUTURE',
    [madrid(3), moved().replace('-ID', '-ID;RANGE=THISANDFUTURE')],
    '01-04 18:00, 01-12 19:00, 01-19 19:00',
  ],
  [
    'RDATE',
    [madrid(2, 'RDATE:20270111T180000Z,20270201T090000Z|RDATE;VALUE=DATE:20270701')],
    '01-04 18:00, 01-11 18:00, 02-01 09:00, 07-01 17:00',
  ],
  [
    'UNTIL as a date',
    [vevent('DTSTART;TZID=Europe/Oslo:20270204T180000|RRULE:FREQ=WEEKLY;UNTIL=20270211')],
    '02-04 17:00, 02-11 17:00',
  ],
  [
    'UNTIL in UTC, inclusive',
    [vevent('DTSTART;TZID=Europe/Oslo:20270204T180000|RRULE:FREQ=WEEKLY;UNTIL=20270211T170000Z')],
    '02-04 17:00, 02-11 17:00',
  ],
  [
    'UNTIL a second early',
    [vevent('DTSTART;TZID=Europe/Oslo:20270204T180000|RRULE:FREQ=WEEKLY;UNTIL=20270211T165959Z')],
    '02-04 17:00',
  ],
  ['all day, until an eastern midnight', [days('UNTIL=20270210T230000Z')], '02-04, 02-11'],
  [
    'all day, until the end of the day before',
    ['X-WR-TIMEZONE:America/New_York', days('UNTIL=20270211T045959Z')],
    '02-04',
  ],
  ['all day, less a local midnight', [days('COUNT=2', 'EXDATE;TZID=Asia/Tokyo:20270211T000000')], '02-04'],
  [
    'Outlook’s all-day mark',
    [vevent('DTSTART;TZID=Asia/Tokyo:20270211T000000|X-MICROSOFT-CDO-ALLDAYEVENT:TRUE')],
    '02-11',
  ],
  ['leap days', [vevent('DTSTART;VALUE=DATE:20280229|RRULE:FREQ=YEARLY;COUNT=2')], '2028-02-29, 2032-02-29'],
  ['a parameter on RRULE', [vevent('DTSTART:20270301|RRULE;X-ANY=1:FREQ=DAILY;COUNT=2')], '03-01, 03-02'],
  ['a DTSTART off the rule', [vevent('DTSTART:20270301|RRULE:FREQ=WEEKLY;BYDAY=FR;COUNT=3')], '03-01, 03-05, 03-12'],
  ['an empty RRULE', [vevent('DTSTART:20270301|RRULE:')], '03-01'],
  ['the highest SEQUENCE', [vevent('SEQUENCE:0|DTSTART:20270301'), vevent('SEQUENCE:2|DTSTART:20270302')], '03-02'],
  ['a copy', [madrid(2), madrid(2)], '01-04 18:00, 01-11 18:00'],
  ['dates with separators', [vevent('DTSTART;TZID=Europe/Paris:2027-03-02T19:05:00')], '03-02 18:05'],
  ['a misplaced quote', [vevent('DTSTART;TZID="W. Europe Standard Time:20270609T090000"')], '06-09 07:00'],
  [
    'two events with no UID and one URL',
    ['A', 'B', 'A'].map((title) => vevent(`SUMMARY:${title}|URL:https://fair.example/|DTSTART:20270301`, '')),
    '03-01, 03-01',
  ],
  ['only VEVENTs', ['BEGIN:VTODO|DTSTART:20270302|END:VTODO', vevent('DTSTART:20270301')], '03-01'],
  ['a forgotten END', ['BEGIN:VEVENT|DTSTART:20270302|BEGIN:VALARM', vevent('DTSTART:20270301')], '03-01, 03-02'],
]

t.test('events start when they should', async (t) => {
  for (const [name, parts, expected] of STARTS) {
    const result = await read(ics(...parts))
    t.strictSame([startsOf(result).join(', ').replaceAll('2027-', ''), result.warnings], [expected, []], name)
  }
})

t.test('events end when they should', async (t) => {
  for (const [lines, expected] of [
    ['DTSTART:20270301T100000Z|DTEND:20270301T113000Z|DURATION:PT5H', '2027-03-01 11:30'],
    ['DTSTART:20270301T100000Z|DTEND:20270301T100000Z|DURATION:PT5H', '2027-03-01 15:00'],
    ['DTSTART:20270301T100000Z|DTEND:20270301T090000Z', undefined],
    ['DTSTART:20270301T100000Z|DURATION:-PT1H', undefined],
    ['DTSTART;TZID=Europe/Berlin:20270327T120000|DURATION:P1D', '2027-03-28 10:00'],
    ['DTSTART;TZID=Europe/Berlin:20270327T120000|DURATION:PT24H', '2027-03-28 11:00'],
    ['DTSTART;TZID=Europe/Berlin:20270301T120000|DTEND;TZID=Asia/Tokyo:20270302T090000', '2027-03-02 00:00'],
    ['DTSTART;TZID=Europe/Berlin:20270301T120000|DTEND:20270301T130000', '2027-03-01 12:00'],
    ['DTSTART;VALUE=DATE:20270301', '2027-03-02'],
    ['DTSTART;VALUE=DATE:20270301|DTEND;VALUE=DATE:20270301', '2027-03-02'],
    ['DTSTART;VALUE=DATE:20270301|DTEND:20270303T235959Z', '2027-03-04'],
    ['DTSTART;VALUE=DATE:20270301|DURATION:P1W', '2027-03-08'],
    ['DTSTART:20270301T100000Z|RDATE;VALUE=PERIOD:20270305T100000Z/PT2H|EXDATE:20270301T100000Z', '2027-03-05 12:00'],
    ['DTSTART:20270301T100000Z|RDATE;VALUE=PERIOD:20270301T100000Z/20270301T170000Z', '2027-03-01 17:00'],
  ]) {
    const [{ end, allDay }] = (await read(ics(vevent(lines)))).events
    t.equal(end && shown(end, allDay), expected, lines)
  }
})

t.test('fields are read, and attendees, alarms and addresses are not', async (t) => {
  const lines = [
    'SUMMARY;LANGUAGE=en:Cancelled: Tea\\, cake\\; talk',
    'BEGIN:VALARM|DESCRIPTION:Wake up|DURATION:PT5M|END:VALARM',
    'DESCRIPTION:One\\nTwo <b> C:\\\\new &amp',
    'URL:https://club.example/tea',
    'LOCATION;ALTREP="https://map.example/?q=a;b":Hall: room 2',
    'CATEGORIES:food,a\\,b|CATEGORIES:food,talk',
    'ORGANIZER;CN="Club, Town <desk@club.example>":mailto:desk@club.example|ORGANIZER;CN=me@club.example:mailto:me@club.example',
    'ATTENDEE;CN=Guest:mailto:guest@club.example',
    'DTSTART;TZID=Europe/Paris:20270301T100000|CREATED:20270101T000000Z|LAST-MODIFIED:20270102T000000Z|SEQUENCE:4',
  ]
  t.strictSame(await read(ics('X-WR-CALNAME:Club|X-WR-CALDESC:All of it', vevent(lines.join('|')))), {
    channel: { title: 'Club', description: 'All of it' },
    warnings: [],
    complete: true,
    events: [
      {
        format: 'icalendar',
        id: 'u',
        title: 'Tea, cake; talk',
        status: 'cancelled',
        description: 'One\nTwo <b> C:\\new &amp',
        link: 'https://club.example/tea',
        location: { name: 'Hall: room 2', href: 'https://map.example/?q=a;b' },
        keywords: ['food', 'a,b', 'talk'],
        speakers: [],
        organizers: ['Club, Town'],
        start: Date.parse('2027-03-01T09:00Z'),
        allDay: false,
        timeZone: 'Europe/Paris',
        published: Date.parse('2027-01-01'),
        modified: Date.parse('2027-01-02'),
        sequence: 4,
      },
    ],
  })
  const google = await read(ics(vevent('DESCRIPTION:<b>Free</b>\\n<a href="https://club.example/">Book</a>')))
  t.equal(google.events[0].description, 'Free\nBook (https://club.example/)')
})

t.test('a private series stays private in its overrides and its warnings', async (t) => {
  const { events, warnings } = await read(
    ics(madrid(2, 'CLASS:confidential|SUMMARY:Secret|DTEND:soon'), moved('SUMMARY:Secret|DTEND:later')),
  )
  t.strictSame(
    events.map((event) => event.private),
    [true, true],
  )
  t.strictSame(warnings, ['A private event: its DTEND is unreadable or ambiguous.'])
})

t.test('ids are unique, and a move keeps them', async (t) => {
  const ids = async (...parts) => (await read(ics(...parts))).events.map(({ id }) => id).sort()
  const expected = ['u/20270104T180000Z', 'u/20270111T180000Z']
  t.strictSame(await ids(madrid(2)), expected)
  t.strictSame(await ids(madrid(2), moved()), expected)
  t.strictSame(await ids(moved()), expected.slice(1))
  t.strictSame(await ids(vevent('DTSTART:20270301'), vevent('DTSTART:20270302')), ['u/20270301', 'u/20270302'])
})

t.test('a window takes the occurrences that overlap it, and every single event', async (t) => {
  const window = { from: Date.parse('2027-03-01'), to: Date.parse('2027-03-09') }
  const within = async (...parts) => startsOf(await read(ics(...parts), { window }))
  t.strictSame(await within(vevent('DTSTART:19990101')), ['1999-01-01'])
  t.strictSame(await within(vevent('DTSTART:19000220|DURATION:P20D|RRULE:FREQ=YEARLY')), ['2027-02-20'])
  t.strictSame(await within(madrid(2), vevent('RECURRENCE-ID:20270111T180000Z|DTSTART:20270305T100000Z')), [
    '2027-03-05 10:00',
  ])
  const later = vevent('RECURRENCE-ID;RANGE=THISANDFUTURE:20270111T180000Z|DTSTART:20270222T090000Z|SUMMARY:Later')
  t.strictSame(await within(madrid(3), later), ['2027-03-01 09:00'])
  t.strictSame(titlesOf(await read(ics(madrid(3), later), { window })), ['Later'])
})

t.test('one bad entry costs only itself', async (t) => {
  for (const [lines, count, warning] of [
    ['DTSTART:03/04/2027', 1, /^"Bad": the date "03\/04\/2027" is unreadable/],
    ['DTSTART:20270230T100000Z', 1, /unreadable/],
    ['DTSTART:20270301|RRULE:FREQ=FORTNIGHTLY', 1, /the rule "FREQ=FORTNIGHTLY" cannot be read/],
    ['DTSTART:20270301|RRULE:FREQ=DAILY;INTERVAL=0', 1, /cannot be read/],
    ['DTSTART;TZID=Nowhere:20270301T100000', 1, /"Nowhere" is unknown, so its times are read in UTC/],
    ['DTSTART:20270301T100000Z|RRULE:FREQ=SECONDLY', 20_000, /cut at 20000 occurrences \(limits.occurrences\)/],
    ['DTSTART:19700101T100000Z|RRULE:FREQ=SECONDLY;COUNT=99999999999', 0, /takes too long/],
    [`DTSTART:20270301|DESCRIPTION:${'x'.repeat(3 * 2 ** 20)}`, 1, /too long, and was cut/],
  ]) {
    const result = await read(ics(vevent(`SUMMARY:Bad|${lines}`), vevent('SUMMARY:Good|DTSTART:20270301', 'other')))
    const counts = ['Bad', 'Good'].map((title) => titlesOf(result).filter((found) => found === title).length)
    t.match([counts, result.warnings.length, result.warnings[0]], [[count, 1], 1, warning], lines.slice(0, 70))
  }
})

t.test('rules that never match, and floods of series, meet their limits', async (t) => {
  const never = vevent('DTSTART:20270301T100000Z|RRULE:FREQ=SECONDLY;BYMONTH=2;BYMONTHDAY=30')
  t.strictSame(startsOf(await read(ics(never))), ['2027-03-01 10:00'])
  t.match((await read(ics(never), { window: { from: -Infinity, to: Infinity } })).warnings, [/takes too long/])
  const flood = Array.from({ length: 50 }, (_, uid) => vevent('DTSTART:20270301|RRULE:FREQ=DAILY', uid))
  t.match(await read(ics(...flood), { maxEvents: 5000 }), { events: { length: 5000 }, warnings: [/limits.events/] })
})

t.test('an event with no BEGIN is reported, and does not describe the calendar', async (t) => {
  const result = await read(ics('DTSTART:20270301|DESCRIPTION:Secret|END:VEVENT', vevent('SUMMARY:Good')))
  t.strictSame([result.channel, titlesOf(result)], [{}, ['Good']])
  t.match(result.warnings, [/lacks its BEGIN:VEVENT/])
})

t.test('a file that stops short says so', async (t) => {
  const whole = ics(vevent('SUMMARY:First|DTSTART:20270301', 1), vevent('SUMMARY:Second|CLASS:PRIVATE', 2))
  const result = await read(whole.slice(0, whole.indexOf('CLASS')))
  t.strictSame(titlesOf(result), ['First'])
  t.match(result.warnings, [/stops before its end/])
  await t.rejects(read(whole.slice(0, 50)), { kind: 'malformed' })
  t.strictSame(await read(ics()), { channel: {}, events: [], warnings: [], complete: true })
})

t.test('a fold holds wherever a large file is cut into pieces', async (t) => {
  const folded = `DESCRIPTION:${'ab| '.repeat(20_000)}c|SUMMARY:Last`
  for (const padding of ['', '1', '12', '123', '1234']) {
    const [{ description, title }] = (await read(ics(vevent(folded, `u${padding}`)))).events
    t.ok(description === `${'ab'.repeat(20_000)}c`)
    t.ok(title === 'Last')
  }
})

t.test("a program's own CLASS is private too", async (t) => {
  const classes = ['PUBLIC', 'Default', 'PRIVATE', 'X-STAFF-ONLY', 'PUBLIC|class;x-a=1:private']
  const { events } = await read(ics(...classes.map((name, uid) => vevent(`CLASS:${name}`, uid))))
  t.strictSame(
    events.map((event) => event.private === true),
    [false, false, true, true, true],
  )
})

t.test('an event reads the same wherever a large file is cut, and with its zone defined last', async (t) => {
  const alarm = 'BEGIN:VALARM|SUMMARY:Ring|END:VALARM'
  const zone = 'BEGIN:VTIMEZONE|TZID:Club|BEGIN:STANDARD|TZOFFSETTO:+0300|END:STANDARD|END:VTIMEZONE'
  const event = vevent(`DTSTART;TZID=Club:20270301T100000|${alarm}|SUMMARY:Tea|CLASS:PRIVATE`)
  const expected = await read(ics(event, zone))
  t.match(expected.events, [{ title: 'Tea', start: Date.parse('2027-03-01T07:00Z'), private: true }])
  const differing = []
  for (let padding = 32 * 1024 - 250; padding < 32 * 1024; padding++) {
    const found = await read(ics(`X-PAD:${'x'.repeat(padding)}`, event, zone))
    if (JSON.stringify(found) !== JSON.stringify(expected)) differing.push(padding)
  }
  t.strictSame(differing, [])
})
