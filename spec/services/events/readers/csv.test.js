import t from '../../../support/tap.js'
import { read, shown, titlesOf } from './reading.js'

const table = (...rows) => `${rows.join('\n')}\n`
const timesOf = ({ events }) =>
  events.map(({ start, end, allDay }) => [start, end].flatMap((time) => (time ? shown(time, allDay) : [])).join(' to '))

const CLEAN = [
  'Subject,Start Date,Start Time,End Date,End Time,All Day Event,Location',
  'Barn dance,2027-07-10,7:00 PM,2027-07-10,10:00 PM,False,Town hall',
  'Fête,2027-08-14,,,,True,"The Green, Millbrook"',
]

t.test("Google's columns give timed and all-day events", async (t) => {
  const found = await read(table(...CLEAN), { timeZone: 'Europe/London' })
  t.strictSame(
    [
      titlesOf(found),
      timesOf(found),
      found.events.map(({ location }) => location.name),
      found.warnings,
      found.complete,
    ],
    [
      ['Barn dance', 'Fête'],
      ['2027-07-10 18:00 to 2027-07-10 21:00', '2027-08-14 to 2027-08-15'],
      ['Town hall', 'The Green, Millbrook'],
      [],
      true,
    ],
  )
})

t.test('a table as spreadsheets save it gives the same events as a clean one', async (t) => {
  const clean = table(...CLEAN)
  const german = table(
    'Termine 2027;;;;',
    ';;;;',
    'TITEL;DATUM;BEGINN;ENDE;ORT',
    'Barn dance;Sa, 10.07.27;19.00 Uhr;22.00;Town hall',
    ';;;;',
    ';August;;;',
    'Fête;14.8.2027;ganztägig;;The Green, Millbrook',
  ).replaceAll('\n', '\r\n')
  const tabs = table(
    'Day\tDate (d/m/y)\tEvent\tTime\tVenue',
    'Sat\t10/07/2027\tBarn dance\t7-10pm\tTown hall',
    'Day\tDate (d/m/y)\tEvent\tTime\tVenue',
    'Sat\t14/08/2027\tFête\t\t"The Green, Millbrook"',
  )
  const cases = {
    "Excel's CSV UTF-8": `\ufeff${clean.replaceAll('\n', '\r\n')}`,
    'German Excel, in windows-1252': Buffer.from(german, 'latin1'),
    "Excel's Unicode text": Buffer.from(`\ufeff${tabs}`, 'utf16le'),
    "an old Mac's line ends": clean.replaceAll('\n', '\r'),
    'empty lines and columns': `\n\n${CLEAN.map((row) => `,${row},,`).join('\n\n')}`,
    'French LibreOffice': table(
      'sep=;',
      '"Événement";"Date";"Horaire";"Lieu"',
      '"Barn dance";samedi 10 juillet 2027;"de 19h à 22h";"Town hall"',
      '"Fête";14 août 2027;;"The Green, Millbrook"',
    ),
    'French Outlook': table(
      '"Objet","Début","Début","Fin","Fin","Journée entière","Emplacement","Privé"',
      '"Barn dance","10/7/2027","19:00:00","10/7/2027","22:00:00","Faux","Town hall","Faux"',
      '"Fête","14/8/2027","00:00:00","15/8/2027","00:00:00","Vrai","The Green, Millbrook","Faux"',
    ),
    'American Google Sheets': table(
      'title,start,end,place,address,all_day',
      'Barn dance,7/10/2027 19:00:00,7/10/2027 22:00:00,Town hall,,FALSE',
      'Fête,8/14/2027 0:00:00,,The Green,Millbrook,FALSE',
      ',,,,,FALSE',
    ),
    'cells with no date format': table(
      'Name, StartDate, EndTime, Where',
      'Barn dance, 46578.7916667, 10 p.m., Town hall',
      'Fête, 46613, , "The Green, Millbrook"',
    ),
  }
  const { events } = await read(clean)
  for (const [name, file] of Object.entries(cases)) {
    const found = await read(file)
    t.strictSame([found.events, found.warnings], [events, []], name)
  }
  t.strictSame((await read(german)).channel, { title: 'Termine 2027' })
})

t.test('times are read as people write them', async (t) => {
  const cases = [
    ...['7.30pm', '7:30 PM', '19.30', '19h30', '19 h 30', '1930', 'um 19:30 Uhr'].map((time) => [time, '', '13 19:30']),
    ...['7pm', '19h', '19 Uhr', '20:00 CET'].map((time) => [time, '', '13 19:00']),
    ...['7pm to 9pm', '7pm-9', '19–21 Uhr'].map((time) => [time, '', '13 19:00 to 13 21:00']),
    ['11-1pm', '', '13 11:00 to 13 13:00'],
    ['noon', 'midnight', '13 12:00 to 14 00:00'],
    ['22:00', '02:00', '13 22:00 to 14 02:00'],
    ['22:00', '14.03.2027 00:00', '13 22:00 to 14 00:00'],
    ['00:00', '23:59', '13 to 14'],
    ['', '15 March 2027', '13 to 16'],
  ]
  for (const [time, end, expected] of cases) {
    const found = await read(table('title,date,time,end', `Quiz,13.03.2027,${time},${end}`))
    t.strictSame([timesOf(found)[0].replaceAll('2027-03-', ''), found.warnings], [expected, []], `${time} ${end}`)
  }
})

t.test('the order of day and month comes from the other dates, or from the source, and is never guessed', async (t) => {
  const dates = (list, dateOrder) =>
    read(table('title,date', ...list.map((date, index) => `Quiz ${index},${date}`)), { source: { dateOrder } })
  for (const [list, order, expected] of [
    [['03/04/2027', '13/04/2027'], undefined, '2027-04-03'],
    [['3/4/27', '4/13/27'], undefined, '2027-03-04'],
    [['03.04.2027'], undefined, '2027-04-03'],
    [['03/04/2027'], 'dmy', '2027-04-03'],
    [['03/04/2027'], 'mdy', '2027-03-04'],
    [['27-03-13'], 'ymd', '2027-03-13'],
  ]) {
    t.equal(shown((await dates(list, order)).events[0].start, true), expected)
  }
  const remedy = 'the order of day and month. Add date-order="dmy" or date-order="mdy" to the <source>'
  for (const [list, cause] of [
    [['03/04/2027', '2027-04-13'], '"03/04/2027" is ambiguous, and no other date shows'],
    [['03/04/2027', '13/04/2027', '04/14/2027'], '"03/04/2027" is ambiguous, and the other dates disagree on'],
    [['27-03-13'], '"27-03-13" is ambiguous, and no other date shows'],
  ]) {
    await t.rejects(dates(list), { message: `Row 2, "Quiz 0": ${cause} ${remedy}` })
  }
})

t.test('a row that is left out is named, and the table then counts as not read whole', async (t) => {
  const cases = [
    ['Quiz,next Tuesday,,', /^Row 4, "Quiz" was left out: "next Tuesday" is unreadable/],
    ['Quiz,31/02/2027,,', /^Row 4, "Quiz" was left out: "31\/02\/2027" is unreadable/],
    ['Quiz,,,', /^Row 4, "Quiz" was left out: it has no date/],
    [',2027-03-13,,Hall', /^Row 4 has no title/],
    ['Secret,soon,yes,', /^Row 4 was left out: a date or time is unreadable/],
    ['Quiz,2027-03-13,,Hall, Millbrook', /^Row 4, "Quiz" has more cells than the header/],
    ['Quiz,2027-03-13,,"Hall\nTalk,2027-03-14,,Hall', /^Row 4 has a quotation mark that is never closed/],
    ['Quiz,2027-03-13,,"Hall\nTalk,2027-03-14,,"Hall"', /^Row 4, "Quiz" has a stray quotation mark/],
    [`Quiz,2027-03-13,,${'x'.repeat(2 ** 20 + 1)}`, /^Row 4, "Quiz" is too long/],
  ]
  for (const [row, warning] of cases) {
    const found = await read(table('title,date,private,place', 'Fair,2027-03-01,,"Two\nlines"', '', row))
    t.strictSame([titlesOf(found)[0], found.warnings.length, found.complete], ['Fair', 1, false])
    t.match(found.warnings[0], warning)
  }
  const vague = await read(table('title,date,time', 'Quiz,2027-03-13,evening'))
  t.strictSame(timesOf(vague), ['2027-03-13 to 2027-03-14'])
  t.match(vague.warnings[0], '"evening" is unreadable, and was ignored')
})

t.test('what is no table of events is refused with the cause', async (t) => {
  const cases = [
    [table('Title,Place', 'Quiz,Hall'), /a table with no column named Date/],
    [table('Speaker,Date', 'Ann,2027-03-13'), /a table with no column named Title/],
    [table('Title,Date', 'Quiz,soon'), /^No row of the table could be read. Row 2, "Quiz"/],
    ['PK\x03\x04xl/workbook.xml', /save it as CSV/],
    [table('Title,Date', ','.repeat(4.1 * 2 ** 20)), /^Row 2 is longer than the limit of 4 MiB/],
  ]
  for (const [file, message] of cases) await t.rejects(read(file), { message })
})

t.test('the other columns fill their fields', async (t) => {
  const { events } = await read(
    table(
      'ID,Title,Date,Description,Link,Keywords,Status,Organiser,Image,Private',
      '7,Quiz,2027-03-13,"Say ""hi""\r\n=1+1",club.example/quiz,"fun; games",Abgesagt,Ann ann@club.example,https://club.example/q.png,x',
    ),
  )
  t.strictSame(events, [
    {
      ...{ format: 'csv', id: '7', title: 'Quiz', status: 'cancelled', link: 'https://club.example/quiz' },
      ...{
        description: 'Say "hi"\n=1+1',
        start: Date.parse('2027-03-13'),
        end: Date.parse('2027-03-14'),
        allDay: true,
      },
      ...{
        image: 'https://club.example/q.png',
        keywords: ['fun', 'games'],
        speakers: [],
        organizers: ['Ann'],
        private: true,
      },
    },
  ])
})

t.test('without an id, an edited row is the same event, and another row is another', async (t) => {
  const ids = async (...rows) =>
    (await read(table('title,date,time,place,description', ...rows))).events.map(({ id }) => id)
  const [id] = await ids('Quiz night,2027-03-13,7pm,Hall,Fun')
  t.strictSame(await ids('Cancelled: Quiz Night!,13.3.2027,8pm,Pub,More fun'), [id])
  const rows = ['13,7pm,Hall', '13,9pm,Hall', '13,9pm,Pub', '20,7pm,Hall'].map((rest) => `Quiz night,2027-03-${rest},`)
  t.equal(new Set(await ids(...rows)).size, 4)
})
