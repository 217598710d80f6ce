import { answerOf, Client } from '../../support/actors.js'
import { feed, icalendar, query, titles } from '../../support/calendars.js'
import { TestClock } from '../../support/clock.js'
import { serveFiles } from '../../support/feed-server.js'
import { all, hrefOf, listed, open, property, shown } from '../../support/pages.js'
import { startServer } from '../../support/server.js'
import t from '../../support/tap.js'
import { SECRET, startTown } from '../../support/town.js'
import { until } from '../../support/until.js'

const HOUR = 3600 * 1000
const { server, town, chess, calendarUrl, source, sources } = await startTown(t, { events: {} })
const get = (url) => answerOf(fetch(url))
const eventAt = (calendar, id) => `${calendar}/events/${encodeURIComponent(id)}`
const save = async (client, name, body) => {
  const url = client.id.replace('actors', 'calendars').concat('/', name)
  await client.request(url, { method: 'PUT', body })
  return url
}
const structured = (html) => JSON.parse(/<script type="application\/ld\+json">(.*?)<\/script>/s.exec(html)[1])

t.test('the home page lists the next events of all calendars, each once', async (t) => {
  const shy = await Client.create(server, 'shy', { profile: { discoverable: false } })
  await save(shy, 'own', icalendar(['UID:1|SUMMARY:Hush|DTSTART:20270309T150000Z']))
  await shy.note({ content: 'Hush' })
  await get(`${calendarUrl}.json`)
  t.strictSame((await listed(server.url)).slice(0, 4), ['Club night', 'River walk', 'Seed swap', 'Rehearsal'])
  const { text } = await open(server.url)
  t.equal(hrefOf(text, 'Club night'), eventAt(calendarUrl, 'Chess Club-0/20270309T190000Z'))
  t.notMatch(text, 'Hush')
})

t.test('a calendar is narrowed in every format', async (t) => {
  const cases = [
    ['text=CAFE', ['Repair café']],
    ['text=mend+it', ['Repair café']],
    ['keyword=Free', ['Repair café', 'Code club']],
    ['keyword=free&keyword=repair&text=', ['Repair café']],
    ['only=3', ['Coast path weekend', 'River walk', 'Bluebell woods']],
    ['only=3&text=café', []],
  ]
  for (const [narrowing, expected] of cases) {
    const texts = async (format, pattern) => all((await get(`${calendarUrl}.${format}?${narrowing}`)).text, pattern)
    t.strictSame(titles((await get(`${calendarUrl}.json?${narrowing}`)).json), expected, narrowing)
    t.strictSame(await texts('ics', /^SUMMARY:(?:Cancelled: )?(.*)/gm), expected)
    t.strictSame(await texts('rss', /<item>\s*<title>(?:Cancelled: )?(.*?)</g), expected)
    t.strictSame(await listed(`${calendarUrl}?${narrowing}&from=2027-03-01`), expected)
  }
  t.match((await get(`${calendarUrl}.ics?only=3`)).text, 'X-WR-CALNAME:What’s on in Millbrook · Ramblers')
  t.equal(hrefOf((await open(`${calendarUrl}?only=3`)).text, '.ics file'), `${calendarUrl}.ics?only=3`)
  const mistakes = [
    ['only=5', 404, /names no source: this calendar has 4/],
    ['only=choir', 400, /only takes the number of one source/],
    [[...'abcdefghijk'].map((letter) => `text=${letter}`).join('&'), 400, /at most 10 times/],
  ]
  for (const [narrowing, status, detail] of mistakes)
    t.match((await get(`${calendarUrl}.json?${narrowing}`)).json, { status, detail })
})

t.test('neither a search nor an event’s page shows what the query leaves out', async (t) => {
  const at = 'DTSTART:20270320T100000Z'
  const events = [`UID:open|SUMMARY:Fair|${at}|DESCRIPTION:See ${source('mixed')}`, `UID:board|SUMMARY:Board|${at}`]
  sources.set('mixed', icalendar([...events, `UID:own|SUMMARY:Dentist|CLASS:PRIVATE|${at}`]))
  const url = await save(town, 'mixed', query([source('mixed')], '<filter><not><title>Board</title></not></filter>'))
  for (const text of ['Board', 'Dentist', SECRET])
    t.strictSame((await get(`${url}.json?text=${text}`)).json.events, [], text)
  for (const id of ['board', 'own', 'board.ics', 'own.ics', 'none'])
    t.equal((await get(`${url}/events/${id}`)).status, 404, id)
  for (const id of ['open', 'open.ics']) {
    const { status, text } = await get(`${url}/events/${id}`)
    t.strictSame([status, text.includes(SECRET)], [200, false], id)
  }
  await town.request(url, { method: 'DELETE' })
})

t.test('an event that its actor cancels says so at once, and a hidden one is gone', async (t) => {
  const url = await save(chess, 'own', icalendar(['UID:1|SUMMARY:Quiz|DTSTART:20270309T130000Z']))
  const { calendarEvents } = server.services.events
  const traces = async () => [
    (await get(`${url}/events/1`)).status,
    (await listed(server.url)).includes('Quiz'),
    await listed(`${url}?text=quiz`),
  ]
  t.strictSame(await traces(), [200, true, ['Quiz']])
  await calendarEvents.cancel({ owner: 'chess', name: 'own' }, '1')
  t.match(await shown(`${url}/events/1`), 'This event has been cancelled')
  await calendarEvents.hide({ owner: 'chess', name: 'own' }, '1')
  t.strictSame(await traces(), [404, false, []])
})

t.test('an event has a page for any client, and can be added to a calendar', async (t) => {
  const night = 'DTSTART;TZID=Europe/Berlin:20270401T190000|DTEND;TZID=Europe/Berlin:20270401T210000'
  const more = 'GEO:52.5;13.4|IMAGE;VALUE=URI:https://pictures.example/a.png|RRULE:FREQ=WEEKLY;COUNT=3'
  const title = 'Tea </script><b> & "cake"'
  const calendar = await save(
    chess,
    'tea',
    icalendar([
      `UID:a?b#c%|SUMMARY:${title}|${night}|LOCATION:Hall|DESCRIPTION:${'Long. '.repeat(2000)}The end|${more}`,
      'UID:fair.ics|SUMMARY:Fair|DTSTART;VALUE=DATE:20270405|DTEND;VALUE=DATE:20270407|STATUS:CANCELLED',
    ]),
  )
  const url = eventAt(calendar, 'a?b#c%/20270408T170000Z')
  const { text } = await answerOf(fetch(url, { headers: { accept: 'application/activity+json' } }))
  t.strictSame(
    ['url', 'title', 'image'].map((name) => property(text, name)),
    [url, title, 'https://pictures.example/a.png'],
  )
  t.match(
    await shown(url),
    /Thursday 8 April 2027 19:00–21:00 \(Europe\/Berlin\) .* The end .* Other dates Thu 1 Apr 19:00 Thu 15 Apr/,
  )
  t.notMatch(text, 'src="https://pictures.example', 'a picture on another host is only linked')
  t.match(hrefOf(text, 'Show on a map'), 'mlat=52.5&mlon=13.4')
  t.match(structured(text), {
    '@type': 'Event',
    name: title,
    url,
    startDate: '2027-04-08T19:00:00+02:00',
    location: { name: 'Hall' },
  })
  const asked = (html, name) => Object.fromEntries(new URL(hrefOf(html, name)).searchParams)
  t.match(asked(text, 'Google Calendar'), { text: title, dates: '20270408T170000Z/20270408T190000Z', location: 'Hall' })
  t.match(asked(text, 'Outlook'), { subject: title, startdt: '2027-04-08T17:00:00Z', allday: 'false' })
  t.strictSame((await get(hrefOf(text, 'Add to your calendar'))).text.match(/^DTSTART.*/gm), [
    'DTSTART:20270408T170000Z',
  ])

  const fair = (await get(eventAt(calendar, 'fair.ics'))).text
  t.match(structured(fair), { endDate: '2027-04-06', eventStatus: 'https://schema.org/EventCancelled' })
  t.equal(asked(fair, 'Google Calendar').dates, '20270405/20270407')
  t.match((await get(eventAt(calendar, 'fair.ics.ics'))).text, /^SUMMARY:Cancelled: Fair/m)
  t.match((await get(property((await open(calendar)).text, 'url'))).headers.get('content-type'), 'text/html')
})

t.test('with no zone configured, a page uses the one that most events name', async (t) => {
  const inZone = (zone, index) => `UID:${index}|SUMMARY:Fair|DTSTART;TZID=${zone}:20270401T190000`
  const body = icalendar(['UTC', 'UTC', 'UTC', 'Asia/Tokyo', 'Europe/Paris', 'Europe/Paris'].map(inZone))
  t.match(await shown(await save(chess, 'zones', body)), 'Times in Europe/Paris')
  const fixed = await startServer(t, { events: { time_zone: 'Etc/UTC' } })
  t.match(await shown(await save(await Client.create(fixed, 'club'), 'zones', body)), 'Times in UTC')
})

t.test('a month beyond the query’s dates says which dates it covers', async (t) => {
  const cases = [
    ['after="2027-01-01" before="2027-02-01"', '2027-02', /This calendar covers 1 January 2027 to 31 January 2027/],
    ['after="now"', '2027-01', /This calendar starts on 9 March 2027/],
    ['before="now+30d"', '2027-05', /This calendar ends on 8 April 2027/],
  ]
  for (const [dates, month, expected] of cases) {
    const url = await save(chess, 'dated', query([source('choir')], `<filter><startDate ${dates}/></filter>`))
    const text = await shown(`${url}?month=${month}`)
    t.match(text, expected)
    t.notMatch(text, 'No events in')
  }
})

t.test('an overnight event is listed until it ends, and a place that is an address is a link', async (t) => {
  const clock = new TestClock('2027-03-10T01:45:00Z')
  const club = await Client.create(await startServer(t, {}, { clock }), 'club')
  const rave = 'UID:1|SUMMARY:Rave|DTSTART:20270309T220000Z|DTEND:20270310T050000Z|LOCATION:https://meet.example/a'
  const url = await save(club, 'late', icalendar([rave, 'UID:2|SUMMARY:Tea|DTSTART:20270311T150000Z']))
  t.match(await shown(url), /10 Wed Ongoing Rave Tue 9 Mar to Wed 10 Mar, 05:00/)
  t.equal(hrefOf((await open(url)).text, 'https://meet.example/a'), 'https://meet.example/a')
  clock.advance(3.25 * HOUR)
  t.strictSame(await listed(url), ['Tea'])
})

t.test('a page does not wait for a source that hangs', async (t) => {
  const clock = new TestClock('2027-03-09T12:00:00Z')
  const named = (title) => feed([{ title, startDate: '2027-03-20' }])
  const hanging = []
  const hang = (_request, response) => hanging.push(response)
  const { url: origin, files } = await serveFiles(t, { club: hang })
  const answer = async (title) => {
    await until(() => hanging.length > 0)
    hanging.pop().end(named(title))
  }
  const settings = { limits: { fetch_seconds: 600 } }
  let running = await startServer(t, settings, { clock })
  const url = await save(await Client.create(running, 'club'), 'all', query([`${origin}club`]))
  t.match(await shown(running.url), 'have not been read yet', 'the home page answers before the first fetch')
  await answer('Old')
  await until(async () => (await listed(running.url)).includes('Old'))

  await running.close()
  running = await startServer(t, running.settings, { clock })
  // The first tries may meet a connection that the old server closed.
  await until(() => get(`${running.url}health`).catch(() => false))
  t.strictSame(await listed(running.url), ['Old'], 'and after a restart, from the stored snapshot')
  let page
  listed(url).then((titles) => {
    page = titles
  })
  await until(() => {
    clock.advance(1000)
    return page
  })
  t.strictSame(page, ['Old'])
  files.club = named('New')
  await answer('New')
  await until(async () => (await listed(running.url)).includes('New'))
  t.strictSame(await listed(url), ['New'], 'the refresh went on behind')
})

t.test('searches and event pages neither merge a large calendar again, nor displace its feeds', async (t) => {
  const events = Array.from(
    { length: 5000 },
    (_, index) => `UID:${index}|SUMMARY:Talk ${index}.|DTSTART:20270401T100000Z`,
  )
  const url = await save(chess, 'large', icalendar(events))
  await get(`${url}.ics`)
  const { runner } = server.services.events
  const merges = t.capture(runner, 'merge', runner.merge)
  const feeds = [...runner.cache.renderings.keys()]
  t.strictSame(await listed(`${url}?text=talk+4321.`), ['Talk 4321.'])
  t.strictSame(titles((await get(`${url}.json?text=talk+17.`)).json), ['Talk 17.'])
  t.match(await shown(`${url}/events/4999`), 'Talk 4999.')
  t.strictSame([merges().length, [...runner.cache.renderings.keys()]], [0, feeds])
})
