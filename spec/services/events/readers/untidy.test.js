import fc from 'fast-check'
import { mediaTypeOf } from '#services/events/readers/detect'
import t from '../../../support/tap.js'
import { ics, read, rss, shown, startsOf, titlesOf, vevent } from './reading.js'

const AT = 'DTSTART:20270306T100000Z'
const one = async (input, options) => (await read(input, options)).events[0]
const starts = (result) => startsOf(result).join(', ').replaceAll('2027-', '')
const span = ({ start, end, allDay }) => [start, end].map((time) => time && shown(time, allDay).slice(5)).join(' to ')
const YEAR = { from: Date.parse('2027-01-01'), to: Date.parse('2028-01-01') }

const british = (tzid, summer = '+0100') =>
  `BEGIN:VTIMEZONE|TZID:${tzid}|BEGIN:DAYLIGHT|DTSTART:19960331T010000|TZOFFSETFROM:+0000|TZOFFSETTO:${summer}|RRULE:FREQ=YEARLY;BYMONTH=3;BYDAY=-1SU|END:DAYLIGHT|BEGIN:STANDARD|DTSTART:19961027T020000|TZOFFSETFROM:${summer}|TZOFFSETTO:+0000|RRULE:FREQ=YEARLY;BYMONTH=10;BYDAY=-1SU|END:STANDARD|END:VTIMEZONE`
const choir = (more) => vevent(`DTSTART;TZID=Europe/Berlin:20270405T190000|RRULE:FREQ=WEEKLY;COUNT=3|${more}`)
const orphan = (day, more = '') =>
  vevent(
    `RECURRENCE-ID${more};TZID=Europe/London:202707${day}T170000|DTSTART;TZID=Europe/London:202707${day}T180000|RRULE:FREQ=WEEKLY;COUNT=3`,
  )
const labelled = (label) => [vevent(`DTSTART;TZID="${label}":20270701T100000`)]

t.test('series and zones are read as their authors meant them', async (t) => {
  for (const [name, parts, expected] of [
    [
      "Google's yearly rule",
      [vevent('DTSTART;VALUE=DATE:20270314|RRULE:FREQ=YEARLY;WKST=MO;INTERVAL=1;BYMONTHDAY=14')],
      '03-14',
    ],
    [
      'a yearly rule for another day',
      [vevent('DTSTART:20271014|RRULE:FREQ=YEARLY;BYMONTHDAY=15')],
      '10-14, 10-15, 11-15, 12-15',
    ],
    [
      'a yearly rule with months',
      [vevent('DTSTART:20270314|RRULE:FREQ=YEARLY;BYMONTHDAY=14;BYMONTH=3,4')],
      '03-14, 04-14',
    ],
    ['a rule on an override with no series', [orphan('05')], '07-05 17:00, 07-12 17:00, 07-19 17:00'],
    ['the same with a range', [orphan('05', ';RANGE=THISANDFUTURE')], '07-05 17:00, 07-12 17:00, 07-19 17:00'],
    ['a later override that copies the rule', [orphan('12'), orphan('05')], '07-05 17:00, 07-12 17:00, 07-19 17:00'],
    ...['EXDATE;VALUE=DATE:20270412T000000', 'EXDATE:20270412T000000Z', 'EXDATE:20270411T220000Z'].map((line) => [
      line,
      [choir(line)],
      '04-05 17:00, 04-19 17:00',
    ]),
    [
      'an override named by midnight',
      [choir(''), vevent('RECURRENCE-ID:20270412T000000|DTSTART:20270413T100000Z')],
      '04-05 17:00, 04-13 10:00, 04-19 17:00',
    ],
    [
      'a midnight that is an occurrence',
      [vevent('DTSTART:20270405T120000Z|RRULE:FREQ=HOURLY;INTERVAL=12;COUNT=3|EXDATE:20270406T000000Z')],
      '04-05 12:00, 04-06 12:00',
    ],
    [
      'an evening that is midnight in UTC',
      [vevent('DTSTART;TZID=America/New_York:20270104T190000|RRULE:FREQ=DAILY;COUNT=3|EXDATE:20270106T000000Z')],
      '01-05 00:00, 01-07 00:00',
    ],
    ['EXRULE', [vevent('DTSTART:20270305|RRULE:FREQ=DAILY;COUNT=4|EXRULE:FREQ=WEEKLY;BYDAY=SA,SU')], '03-05, 03-08'],
    ['an EXRULE that takes the start', [choir('EXRULE:FREQ=WEEKLY;COUNT=2')], '04-19 17:00'],
    ['GMT, defined with summer time', [british('GMT'), vevent('DTSTART;TZID=GMT:20270708T101500')], '07-08 09:15'],
    ['Etc/UTC, defined so', [british('Etc/UTC'), vevent('DTSTART;TZID=Etc/UTC:20270708T101500')], '07-08 09:15'],
    ['GMT, defined without', [british('GMT', '+0000'), vevent('DTSTART;TZID=GMT:20270708T101500')], '07-08 10:15'],
    ['a German label', labelled('(UTC+01:00) Brüssel, Kopenhagen'), '07-01 08:00'],
    ['a French label', labelled('(UTC+02:00) Athènes, Bucarest'), '07-01 07:00'],
    ['a Spanish label', labelled('(UTC-05:00) Hora del este (EE.UU. y Canadá)'), '07-01 14:00'],
    ['a Portuguese label', labelled('(UTC+00:00) Lisboa, Londres'), '07-01 09:00'],
  ]) {
    const result = await read(ics(...parts), { window: YEAR })
    t.strictSame([starts(result), result.warnings], [expected, []], name)
  }
  const africa = await read(ics(...labelled('(UTC+01:00) West-Zentralafrika')))
  t.strictSame(starts(africa), '07-01 09:00')
  t.match(africa.warnings, [/names no known place, so it is read without summer time/])
})

t.test('a line break that was not escaped continues the text', async (t) => {
  for (const prose of [
    'Children must come with an adult.|Location: ask at the desk',
    'https://club.example/seeds',
    '19:00 doors open|Begin: 19:30|End: very late',
    'NOTE: bring cash|Price:|Free; or pay: as you like',
    'Status: cancelled if it rains',
  ]) {
    const result = await read(ics(vevent(`${AT}|DESCRIPTION:Bring seeds.|${prose}|LOCATION:Town hall`)))
    const [{ description, location, status }] = result.events
    t.strictSame(
      [description, location, status, result.warnings],
      [`Bring seeds.|${prose}`.replaceAll('|', '\n'), { name: 'Town hall' }, undefined, []],
    )
  }
  t.equal((await one(ics(vevent(`${AT}|DESCRIPTION:|Starts below`)))).description, 'Starts below')
  t.equal((await one(ics(vevent(`${AT}|LOCATION:Hall|1 Mill Lane`)))).location.name, 'Hall\n1 Mill Lane')
  t.equal((await one(ics(vevent(`${AT}|COMMENT:Ours|Location: the safe`)))).location, undefined)
  const hidden = await one(
    ics(
      vevent(`${AT}|DESCRIPTION:Ours|Class: private|Attendee: mailto:a@club.example|ORGANIZER="mailto:b@club.example"`),
    ),
  )
  t.strictSame([hidden.private, hidden.description], [true, 'Ours'])
  const spaced = await one(ics(vevent('Summary: Tea|Location: Hall|Dtstart: 20270306')))
  t.strictSame([spaced.title, spaced.location.name, span(spaced)], ['Tea', 'Hall', '03-06 to 03-07'])
})

t.test('entities are decoded in every format, where they end in a semicolon', async (t) => {
  const [written, meant] = ['Children&#8217;s art &amp; craft &copy=2', 'Children’s art & craft &copy=2']
  const text = written.replaceAll(';', '\\;')
  const cdata = `<![CDATA[${written}]]>`
  for (const input of [
    ics(vevent(`${AT}|SUMMARY:${text}|LOCATION:${text}|DESCRIPTION:${written}|CATEGORIES:${text}`)),
    rss(['title', 'ev:location', 'description', 'category'].map((tag) => `<${tag}>${cdata}</${tag}>`).join('')),
    `<feed xmlns="http://www.w3.org/2005/Atom"><entry><title>${cdata}</title><summary>${cdata}</summary>
      <ev:location>${cdata}</ev:location><category term="${written.replaceAll('&', '&amp;')}"/></entry></feed>`,
  ]) {
    const { title, location, description, keywords } = await one(input)
    t.strictSame([title, location.name, description, ...keywords], Array(4).fill(meant))
  }
  const json = {
    version: 'https://jsonfeed.org/version/1',
    title: written,
    items: [{ title: written, content_text: written }],
  }
  const result = await read(JSON.stringify(json))
  t.strictSame([result.channel.title, ...titlesOf(result), result.events[0].description], [meant, meant, meant])
  t.equal((await one(ics(vevent(`${AT}|SUMMARY:a&#27;b`)))).title, 'ab')
})

t.test('quoted-printable text is decoded', async (t) => {
  for (const [line, title] of [
    ['CHARSET=UTF-8;ENCODING=QUOTED-PRINTABLE:Gr=C3=BCnschnitt-Abholung', 'Grünschnitt-Abholung'],
    ['encoding=quoted-printable:Gr=C3=|=BCn=|schnitt: 1=3D1', 'Grünschnitt: 1=1'],
    ['ENCODING=QUOTED-PRINTABLE:Gr=C3=| =BCn=| schnitt', 'Grünschnitt'],
    ['ENCODING=QUOTED-PRINTABLE:T=|ea=| or cake=0D=0Atwo', 'Tea or cake\ntwo'],
    ['QUOTED-PRINTABLE;CHARSET=ISO-8859-7:=E1=E2', 'αβ'],
    ['ENCODING=QUOTED-PRINTABLE:F=EAte=', 'Fête'],
  ]) {
    const event = await one(ics(vevent(`SUMMARY;${line}|${AT}`)))
    t.strictSame([event.title, span(event)], [title, '03-06 10:00 to '])
  }
})

t.test('different events with one id and one start are all kept, and the first keeps the id', async (t) => {
  const bin = (title, more = '') => vevent(`SUMMARY:${title}|DTSTART;VALUE=DATE:20270105|${more}`)
  const item = (title, name) => `<title>${title}</title>${name}<ev:startDate>2027-01-05</ev:startDate>`
  const weekly = 'RRULE:FREQ=WEEKLY;COUNT=1'
  for (const [input, firstId] of [
    [ics(bin('Paper'), bin('Glass'), bin('Glass'), bin('Paper')), 'u'],
    [ics(bin('Paper', weekly), bin('Glass', weekly)), 'u/20270105'],
    [rss(...['Paper', 'Glass', 'Glass'].map((title) => item(title, '<guid>g</guid>'))), 'g'],
    [rss(...['Paper', 'Glass'].map((title) => item(title, '<link>https://bins.example/</link>'))), undefined],
  ]) {
    const { events, warnings } = await read(input)
    t.strictSame([titlesOf({ events }), events[0].id, warnings], [['Paper', 'Glass'], firstId, []])
    t.ok(events[1].id && events[1].id !== firstId)
  }
  t.equal((await read(ics(bin('Paper', 'LOCATION:North'), bin('Paper', 'LOCATION:South')))).events.length, 2)
  const revised = await read(ics(bin('Papr', 'LAST-MODIFIED:20270101'), bin('Paper', 'LAST-MODIFIED:20270102')))
  t.strictSame(titlesOf(revised), ['Paper'])
  t.match(revised.warnings, [/^"Papr" was left out as another version/])
})

t.test('whole days that are written as times are whole days', async (t) => {
  const times = (start, end) => rss(`<ev:startDate>${start}</ev:startDate><ev:endDate>${end}</ev:endDate>`)
  for (const [input, expected] of [
    ...[
      'DTSTART;VALUE=DATE:20270215T000000Z|DTEND;VALUE=DATE:20270220T000000Z',
      'DTSTART:20270214T230000Z|DTEND:20270219T230000Z|X-MICROSOFT-CDO-ALLDAYEVENT:TRUE',
      'DTSTART:20270215T080000Z|DTEND:20270220T080000Z|X-MICROSOFT-MSNCALENDAR-ALLDAYEVENT:TRUE',
      'DTSTART;TZID=Asia/Tokyo:20270215T000000|DTEND;TZID=Asia/Tokyo:20270219T235959',
      'DTSTART:20270215T000000Z|DTEND:20270219T235900Z',
      'DTSTART:20270215T050000Z|DTEND:20270220T045959Z',
      'DTSTART:20270215T000000|DURATION:P4DT23H59M',
    ].map((lines) => [ics(vevent(lines)), '02-15 to 02-20']),
    [times('2027-02-15T00:00:00+09:00', '2027-02-19T23:59:59+09:00'), '02-15 to 02-20'],
    [ics(vevent('DTSTART:20271107T000000|DTEND:20271107T235959')), '11-07 to 11-08'],
    [ics(vevent('DTSTART:20270215T120000Z|DTEND:20270216T115900Z')), '02-15 12:00 to 02-16 11:59'],
    [
      ics(vevent('DTSTART;VALUE=DATE:20270215T000000Z|DTEND;VALUE=DATE:20270215T013000Z')),
      '02-15 00:00 to 02-15 01:30',
    ],
    [times('2027-02-15T19:00:00Z', '2027-02-15T23:59:00Z'), '02-15 19:00 to 02-15 23:59'],
  ]) {
    t.equal(span(await one(input, { timeZone: 'America/New_York' })), expected, input.slice(40, 150))
  }
  const { events } = await read(ics(vevent('DTSTART:20270215T000000Z|DTEND:20270215T235959Z|RRULE:FREQ=DAILY;COUNT=2')))
  t.strictSame(
    events.map((event) => `${event.id} ${span(event)}`),
    ['u/20270215T000000Z 02-15 to 02-16', 'u/20270216T000000Z 02-16 to 02-17'],
  )
})

t.test('an event whose start is unreadable is not put on the day when it was posted', async (t) => {
  const posted = '<title>Sale</title><pubDate>Tue, 15 Dec 2026 09:41:00 GMT</pubDate>'
  for (const input of [
    rss(`${posted}<ev:startDate>03/04/2027</ev:startDate>`),
    rss(`${posted}<xCal:dtstart>soon</xCal:dtstart>`),
    ics(vevent('SUMMARY:Sale|CREATED:20261215T094100Z|DTSTART:03/04/2027')),
    ics(vevent('SUMMARY:Sale|CREATED:20261215T094100Z|DTSTART:')),
  ]) {
    const { events, warnings, complete } = await read(input)
    t.strictSame([events[0].start, events[0].published, complete], [undefined, undefined, false])
    t.match(warnings, [/^"Sale"/])
  }
})

t.test("other programs' elements give an item its time and place", async (t) => {
  const within = (prefix, fields) =>
    Object.entries(fields)
      .map(
        ([name, text]) =>
          `<${prefix}:${name} xmlns:${prefix}="https://town.example/Calendar.aspx">${text}</${prefix}:${name}>`,
      )
      .join('')
  const civic = (EventDates, EventTimes) => within('calendarEvent', { EventDates, EventTimes, Location: 'Library' })
  for (const [item, expected] of [
    [
      within('xCal', { dtstart: '2027-03-14T10:00:00Z', dtend: '2027-03-14T12:00:00Z', location: 'Library' }),
      '03-14 10:00 to 03-14 12:00',
    ],
    [civic(' April 6, 2027 ', '06:30 PM - 08:00 PM'), '04-06 22:30 to 04-07 00:00'],
    [civic('April 6, 2027', '10:00 PM - 01:00 AM'), '04-07 02:00 to 04-07 05:00'],
    [civic('April 6, 2027', '06:30 PM'), '04-06 22:30 to '],
    [civic('April 6, 2027', '12:00 AM - 11:59 PM'), '04-06 to 04-07'],
    [civic('April 6, 2027 - April 8, 2027', ''), '04-06 to 04-09'],
    [
      within('mec', {
        startDate: '2027-04-06',
        startHour: '8:00 am',
        endDate: '2027-04-06',
        endHour: '12:30 pm',
        location: 'Library',
      }),
      '04-06 12:00 to 04-06 16:30',
    ],
  ]) {
    const event = await one(rss(item), { timeZone: 'America/New_York' })
    t.strictSame([span(event), event.location], [expected, { name: 'Library' }])
  }
})

t.test('a title marks its event as cancelled in any case', async (t) => {
  for (const [written, title, status] of [
    ['CANCELLED: Quiz', 'Quiz', 'cancelled'],
    ['canceled - Quiz', 'Quiz', 'cancelled'],
    ['[Cancelled] Quiz', 'Quiz', 'cancelled'],
    ['Cancelled plans: a comedy', 'Cancelled plans: a comedy', undefined],
  ]) {
    for (const input of [ics(vevent(`${AT}|SUMMARY:${written}`)), rss(`<title>${written}</title>`)]) {
      const event = await one(input)
      t.strictSame([event.title, event.status], [title, status])
    }
  }
})

t.test("Luma's TENTATIVE is ignored, and its CANCELLED is not", async (t) => {
  const statuses = async (head, domain) => {
    const events = ['TENTATIVE', 'CANCELLED'].map((status) => vevent(`${AT}|STATUS:${status}`, `${status}@${domain}`))
    return (await read(ics(head, ...events))).events.map(({ status }) => status)
  }
  t.strictSame(await statuses('PRODID:-//Luma//Makers//EN', 'a.example'), [undefined, 'cancelled'])
  t.strictSame(await statuses('PRODID:Other', 'events.lu.ma'), [undefined, 'cancelled'])
  t.strictSame(await statuses('PRODID:-//LumaFlow//EN', 'a.example'), ['tentative', 'cancelled'])
})

t.test('indented lines are read, and folds within them hold', async (t) => {
  const lines = (uid) => vevent(`${AT}|SUMMARY:Repair| ed caf\xe9|LOCATION:Hall`, uid)
  const clean = ics(lines(1), lines(2))
  const expected = await read(clean)
  t.strictSame(titlesOf(expected), ['Repaired café', 'Repaired café'])
  for (const [name, text] of Object.entries({
    'events by two spaces': ics(`|${lines(1)}|${lines(2)}`.replaceAll('|', '|  ')),
    'all by a tab': clean.replace(/^/gm, '\t'),
    'all by one space': clean.replace(/^(?=.)/gm, ' '),
    'properties, but not their folds': clean.replace(/^(?!BEGIN|END| )(?=.)/gm, '    '),
    'only BEGIN': clean.replaceAll('BEGIN:VEVENT', '  BEGIN:VEVENT'),
    'only END': clean.replaceAll('END:', '  END:'),
  })) {
    t.strictSame(await read(text), expected, name)
    t.strictSame(await read(Buffer.from(text, 'latin1')), expected, `${name}, in Latin-1`)
  }
  const many = Array.from({ length: 700 }, (_, uid) => lines(uid))
  t.strictSame(await read(ics(...many).replace(/^(?=.)/gm, '   ')), await read(ics(...many)), 'a large file')
})

t.test('a BEGIN:VEVENT that gives no event is reported, unless a text quotes it', async (t) => {
  for (const lost of [vevent(AT).replaceAll('|', '\\n'), `<p>${vevent(AT).replaceAll('|', '<br>')}`]) {
    t.match(await read(ics(lost)), { complete: false, warnings: [/BEGIN:VEVENT is not on a line of its own/] })
  }
  const quoted = await read(ics(vevent(`${AT}|DESCRIPTION:Write\\nBEGIN:VEVENT\\nand then\\nBEGIN:VEVENT`)))
  t.strictSame([quoted.events.length, quoted.warnings], [1, []])
})

t.test('a calendar that starts with a PHP notice is served as a calendar', async (t) => {
  const bytes = Buffer.from(`<br />\n<b>Notice</b>: in <b>feed.php</b><br />\n${ics(vevent(AT))}`)
  t.equal(mediaTypeOf({ bytes }), 'text/calendar')
})

t.test('a calendar that is made untidy gives the same events', async (t) => {
  const words = fc.array(fc.constantFrom('Tea', 'Grün', '&', 'o’clock', '東京', '1=1', 'cake,'), {
    minLength: 1,
    maxLength: 6,
  })
  const phrase = words.map((list) => list.join(' '))
  const habits = ['raw', 'entities', 'quoted', 'times', 'capitals', 'loose', 'tentative']
  const anEvent = fc.record({
    title: phrase,
    place: phrase,
    lines: fc.array(fc.tuple(fc.constantFrom('', 'Location: ', 'End: ', '19:00 '), phrase), {
      minLength: 1,
      maxLength: 3,
    }),
    day: fc.integer({ min: 10, max: 20 }),
    kind: fc.constantFrom('timed', 'whole', 'yearly', 'weekly'),
    isCancelled: fc.boolean(),
    habits: fc.subarray(habits),
  })
  const entities = (text) => text.replace(/[&’]/g, (sign) => `&#${sign.codePointAt(0)}\\;`)
  const quotedPrintable = (text) =>
    [...Buffer.from(text)]
      .map(
        (byte, at) =>
          (byte > 64 && byte < 123 ? String.fromCharCode(byte) : `=${Buffer.of(byte).toString('hex')}`) +
          (at % 9 === 7 ? '=|' : ''),
      )
      .join('')
      .replace(/=\|$/, '')

  function written({ title, place, lines, day, kind, isCancelled }, has, uid) {
    const text = (name, parts) => {
      const values = has('entities') ? parts.map(entities) : parts
      if (has('quoted')) return `${name};ENCODING=QUOTED-PRINTABLE:${quotedPrintable(values.join('\r\n'))}`
      return `${name}:${values.join(has('raw') ? '|' : '\\n')}`
    }
    const timed = `DTSTART;TZID=${has('loose') ? '"(UTC+01:00) Brüssel"' : 'Europe/Paris'}:202704${day}T190000`
    const whole = has('times')
      ? `DTSTART:202704${day}T000000Z|DTEND:202704${day}T235959Z`
      : `DTSTART;VALUE=DATE:202704${day}`
    const times = {
      timed,
      whole,
      yearly: `${whole}|RRULE:FREQ=YEARLY;COUNT=3${has('loose') ? `;BYMONTHDAY=${day}` : ''}`,
      weekly: `${timed}|RRULE:FREQ=WEEKLY;COUNT=3|EXDATE:202704${day + 7}T${has('times') ? '00' : '19'}0000`,
    }
    const status = isCancelled ? !has('capitals') && 'STATUS:CANCELLED' : has('tentative') && 'STATUS:TENTATIVE'
    const summary = text('SUMMARY', [isCancelled && has('capitals') ? `CANCELLED: ${title}` : title])
    const description = text(
      'DESCRIPTION',
      lines.map((line) => line.join('')),
    )
    return vevent([summary, description, text('LOCATION', [place]), times[kind], status].filter(Boolean).join('|'), uid)
  }

  async function eventsIn(file) {
    const { events, warnings, complete } = await read(file)
    const distinctIds = new Set(events.map(({ id }) => id)).size
    const meant = events.map(({ id, uncorrected, ...rest }) =>
      JSON.stringify(rest, [...Object.keys(rest).sort(), 'name']),
    )
    return JSON.stringify({ events: meant.sort(), distinctIds, warnings, complete })
  }

  const property = fc.asyncProperty(
    fc.uniqueArray(anEvent, { minLength: 1, maxLength: 5, selector: ({ title }) => title }),
    fc.constantFrom('', '  ', '\t'),
    fc.boolean(),
    async (events, indent, sharesId) => {
      const clean = ics(...events.map((event, uid) => written(event, () => false, uid)))
      const parts = events.map((event, uid) =>
        written(event, (habit) => event.habits.includes(habit), sharesId ? 0 : uid),
      )
      const untidy = ics('PRODID:-//Luma//Club//EN', ...parts).replace(/^(?=.)/gm, indent)
      return (await eventsIn(untidy)) === (await eventsIn(clean))
    },
  )
  await t.resolves(fc.assert(property, { seed: 18, numRuns: 200 }))
})
