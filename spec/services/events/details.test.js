import { feed, icalendar, query } from '../../support/calendars.js'
import { TestClock } from '../../support/clock.js'
import { serveFiles } from '../../support/feed-server.js'
import { Club } from '../../support/publishing.js'
import { startServer } from '../../support/server.js'
import t from '../../support/tap.js'
import { ics, read, rss, vevent } from './readers/reading.js'

const server = await startServer(t, {}, { clock: new TestClock('2027-04-01T12:00:00Z') })
const { url, files } = await serveFiles(t)
const { actors } = server.services.federation
await actors.create({ name: 'club' })

const START = 'DTSTART:20270417T090000Z'
const POSTER = 'https://walk.example/poster.jpg'
const GEO = { latitude: 51.5412, longitude: -0.1432 }
const MEETING = 'https://meet.example/j/1?pwd=2'
const WALK = [
  `UID:walk|SUMMARY:Guided walk|${START}|GEO:51.5412;-0.1432|ATTACH;FMTTYPE=image/jpeg:${POSTER}`,
  `ORGANIZER;CN=Ramblers:mailto:walks@walk.example|CONFERENCE;VALUE=URI:${MEETING}`,
].join('|')

const run = async (rtype, ...sources) => {
  const request = { method: 'POST', headers: { 'content-type': 'application/xml' }, body: query(sources) }
  return (await fetch(`${server.url}events?rtype=${rtype}`, request)).text()
}
const eventsOf = async (...sources) => JSON.parse(await run('json', ...sources)).events
const save = (name, text) => server.services.events.saved.save('club', name, { bytes: Buffer.from(text) })
const saved = async (file) => (await fetch(`${server.url}calendars/club/${file}`)).text()
const details = ({ image, geo, conference }) => JSON.parse(JSON.stringify({ image, geo, conference }))

t.test('pictures, coordinates and joining links are read as each program writes them', async (t) => {
  const lines = (text) => ics(vevent(`${START}|${text}`))
  const atom = (xml) => `<feed xmlns="http://www.w3.org/2005/Atom"><entry><id>1</id>${xml}</entry></feed>`
  const json = (item) => JSON.stringify({ version: 'https://jsonfeed.org/version/1.1', items: [{ id: '1', ...item }] })
  const W3C = 'xmlns:g="http://www.w3.org/2003/01/geo/wgs84_pos#"'
  const cases = [
    [lines(`IMAGE;VALUE=URI;DISPLAY=BADGE:${POSTER}`), { image: POSTER }],
    [lines(`ATTACH:https://walk.example/map.pdf|ATTACH:${POSTER}`), { image: POSTER }],
    [lines('ATTACH;FMTTYPE=image/png:https://drive.google.com/open?id=1'), {}],
    [lines('IMAGE:javascript:alert(1)|IMAGE:https://ann:secret@walk.example/a.jpg'), {}],
    [lines('GEO:51.5412\\;-0.1432'), { geo: GEO }],
    [lines('GEO:51,5412;-0,1432'), { geo: GEO }],
    [lines('X-APPLE-STRUCTURED-LOCATION;VALUE=URI;X-TITLE="Gate: north":geo:51.5412,-0.1432;u=5'), { geo: GEO }],
    ...['0;0', '91;0', '51.5', ';', 'north;west'].map((point) => [lines(`GEO:${point}`), {}]),
    [
      lines(`CONFERENCE:tel:+1555|CONFERENCE;FEATURE=VIDEO,MODERATOR:https://meet.example/host|CONFERENCE:${MEETING}`),
      { conference: MEETING },
    ],
    [lines(`X-GOOGLE-CONFERENCE:${MEETING}`), { conference: MEETING }],
    [lines(`X-MICROSOFT-SKYPETEAMSMEETINGURL:${MEETING}`), { conference: MEETING }],
    [rss(`<enclosure url="${POSTER}" type="image/jpeg"/>`), { image: POSTER }],
    [rss('<enclosure url="https://walk.example/a.mp3" type="audio/mpeg"/>'), {}],
    [rss(`<media:thumbnail url="https://walk.example/s.jpg"/><media:content url="${POSTER}"/>`), { image: POSTER }],
    [rss('<georss:point>51.5412 -0.1432</georss:point>'), { geo: GEO }],
    [rss(`<g:Point ${W3C}><g:lat>51.5412</g:lat><g:long>-0.1432</g:long></g:Point>`), { geo: GEO }],
    [atom(`<link rel="enclosure" type="image/jpeg" href="${POSTER}"/>`), { image: POSTER }],
    [atom(`<media:group><media:thumbnail url="${POSTER}"/></media:group>`), { image: POSTER }],
    [json({ image: POSTER }), { image: POSTER }],
    [json({ attachments: [{ url: POSTER, mime_type: 'image/jpeg' }] }), { image: POSTER }],
  ]
  for (const [text, expected] of cases) t.strictSame(details((await read(text)).events[0]), expected, text)
})

t.test('an ActivityPub event gives its attached picture and the coordinates of its place', async (t) => {
  const attachment = [
    { type: 'Link', mediaType: 'text/html', href: 'https://walk.example/' },
    { type: 'Document', mediaType: 'image/jpeg', url: POSTER },
  ]
  files.event = { type: 'Event', startTime: '2027-04-17T09:00:00Z', attachment, location: { type: 'Place', ...GEO } }
  t.strictSame((await eventsOf(`${url}event`)).map(details), [{ image: POSTER, geo: GEO }])
})

t.test('a large embedded file costs an event nothing', async (t) => {
  const file = `ATTACH;FMTTYPE=image/png;ENCODING=BASE64;VALUE=BINARY:${'A'.repeat(3 * 2 ** 20)}`
  const { events, warnings, complete } = await read(ics(vevent(`${file}|${START}|DESCRIPTION:Boots`)))
  t.strictSame([events[0].description, details(events[0]), warnings, complete], ['Boots', {}, [], true])
})

t.test('each format passes on what it has a place for, and no e-mail address', async (t) => {
  files.walk = icalendar([WALK])
  const source = `<source href="${url}walk" conference="include"><organizers>Ann ann@walk.example</organizers></source>`
  const [ical, xml] = [await run('ical', source), await run('rss', source)]
  t.strictSame((await eventsOf(source)).map(details), [{ image: POSTER, geo: GEO, conference: MEETING }])
  t.strictSame(details((await read(ical)).events[0]), { image: POSTER, geo: GEO, conference: MEETING })
  t.strictSame(details((await read(xml)).events[0]), { image: POSTER, geo: GEO })
  t.match(ical, '\r\nORGANIZER;CN="Ramblers, Ann":invalid:nomail\r\n')
  t.notMatch(ical, '@')
})

t.test('a joining link needs its source to include it, and a hosted file never gives one', async (t) => {
  files.walk = icalendar([WALK])
  await save('hosted', files.walk)
  const hosted = `<source href="${server.url}calendars/club/hosted.ics" conference="include"/>`
  for (const text of [await run('ical', `${url}walk`), await saved('hosted.ics'), await run('ical', hosted)]) {
    t.match(text, 'Guided walk')
    t.notMatch(text, 'meet.example')
  }
})

t.test("a saved calendar shows no picture or joining link that holds its source's secret", async (t) => {
  const secret = `${url}private-8f14e45fceea167a5a36/`
  files['private-8f14e45fceea167a5a36/basic.ics'] = icalendar([`${START}|IMAGE:${secret}a.jpg|CONFERENCE:${secret}j`])
  await save('secret', query([`<source href="${secret}basic.ics" conference="include"/>`]))
  t.strictSame(JSON.parse(await saved('secret.json')).events.map(details), [{}])
})

t.test("Apple's link to a private mail is dropped", async (t) => {
  files.mail = icalendar([`UID:m|${START}|URL;VALUE=URI:message:%3C1@mail.example%3E`])
  t.strictSame(await eventsOf(`${url}mail`), [{ id: 'm', start: '2027-04-17T09:00:00Z', allDay: false }])
})

t.test('a web link ends the description of an .ics, once, also when that is read again', async (t) => {
  const link = 'https://library.example/book/maps'
  const cases = [
    [link, 'Booking is needed.', `Booking is needed.\n\n${link}`],
    [link, '', link],
    [link, `Book (${link}).`, `Book (${link}).`],
    [link, `See ${link}/old`, `See ${link}/old\n\n${link}`],
    ['https://library.example/a b', 'Book', 'Book\n\nhttps://library.example/a%20b'],
    ['tel:+1555', 'Call', 'Call'],
  ]
  for (const [index, [link, description, expected]] of cases.entries()) {
    files[`link${index}`] = feed([{ title: 'Maps', link, description, startDate: '2027-01-14T18:30:00Z' }])
    files[`again${index}`] = await run('ical', `${url}link${index}`)
    for (const text of [files[`again${index}`], await run('ical', `${url}again${index}`)])
      t.equal((await read(text)).events[0].description, expected)
  }
})

t.test('a post has the picture and the coordinates, but neither makes an upgrade send anything', async (t) => {
  const club = await Club.create(server, 'ramblers')
  files.published = icalendar([`${WALK}|LOCATION:North gate|DESCRIPTION:Boots|URL:https://walk.example/`])
  await club.save([`<source href="${url}published" conference="include"/>`])
  const [{ object }] = await club.news()
  t.match(object, { attachment: [{ mediaType: 'image/jpeg', url: POSTER }, { name: 'Website' }], location: GEO })
  t.notMatch(JSON.stringify(object), 'meet.example')

  // What 0.1.0, which read none of these fields, records for this event.
  const recorded = { event: '703f427015b8d0a039d47c7cba118c0e', version: '946c29205d1fd361cbbb8c45064e02a1' }
  await server.services.store.write(({ sql }) => sql.updateTable('publications').set(recorded).execute())
  await club.sync()
  t.strictSame(await club.told(), [])
})
