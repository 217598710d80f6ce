// Databases: sqlite, postgres if thorough
import { fingerprint } from '#services/fingerprint'
import { Client } from '../../support/actors.js'
import { feed, icalendar, query } from '../../support/calendars.js'
import { TestClock } from '../../support/clock.js'
import { serveFiles } from '../../support/feed-server.js'
import { Club } from '../../support/publishing.js'
import { startServer } from '../../support/server.js'
import t from '../../support/tap.js'

const { url: origin, files } = await serveFiles(t)
const server = await startServer(t, { events: { ttl: 0 } }, { clock: new TestClock('2027-03-01T08:00:00Z') })
const town = await Client.create(server, 'town')
const startDate = '2027-03-10T18:00:00Z'
const FORMATS = ['.rss', '.ics', '.json', '?rtype=debug', '?rtype=html']
let count = 0

async function save(...sources) {
  const url = `${server.url}calendars/town/c${++count}`
  await town.request(url, { method: 'PUT', body: query(sources) })
  return url
}

const json = async (url) => (await fetch(`${url}.json`)).json()

async function everyFormat(t, url) {
  const responses = await Promise.all(FORMATS.map((format) => fetch(url + format)))
  t.strictSame([...new Set(responses.map(({ status }) => status))], [200])
  return (await Promise.all(responses.map((response) => response.text()))).join('\n').replaceAll('\r\n ', '')
}

function naming(text) {
  const fields = ['title', 'link', 'guid', 'description', 'category', 'location', 'level', 'type', 'audience']
  const all = { ...Object.fromEntries(fields.map((field) => [field, text])), speakers: [text], organizers: [text] }
  const escaped = text.replaceAll('&', '&amp;')
  const items = [
    { ...all, startDate },
    { title: 'Marked up', description: `<p>Hi <img src="${escaped}"></p>`, startDate },
    { title: 'Bad date', startDate: `${'x'.repeat(20)} ${text}` },
  ]
  return feed(items, ['title', 'link', 'description'].map((tag) => `<${tag}>${escaped}</${tag}>`).join(''))
}

t.test("no spelling of a source's address shows in any format, or in a post", async (t) => {
  const path = 'ann%40club.example/hush/all'
  const address = `${origin}${path}?a=hush&b=2`
  const key = '9f8e7d6c5b4a39281706f5e4d3c2b1a0'
  files.moved = (_, response) => response.writeHead(302, { location: address }).end()
  files.plain = feed([])
  for (const [name, text, sources = [address]] of [
    ['reordered', `${origin}${path}?b=2&a=hush`],
    ['decoded', address.replace('%40', '@')],
    ['no query', origin + path],
    ['another host', `webcal://cdn.example/${path}?a=hush&b=2`],
    ['capitals', address.toUpperCase()],
    ['relative', `/${path}`],
    ['inside a link', `https://reader.example/add?url=${encodeURIComponent(address)}&x=1`],
    ['encoded twice', `https://reader.example/?u=${encodeURIComponent(encodeURIComponent(address))}`],
    ["a redirect's target", address, [`${origin}moved`]],
    ["another source's", `${origin}plain?token=hushhush`, [address, `${origin}plain?token=hushhush`]],
    ['its token', 'https://club.example/event/1?token=hushhush', [`${origin}${path}?token=hushhush`]],
    ['its random part', `https://club.example/${key}/event/1`, [`${origin}${path}?c=${key}`]],
  ]) {
    files[path] = naming(text)
    const club = await Club.create(server, `club${++count}`)
    await club.save(sources)
    const posts = await club.news()
    t.equal(posts.length, 2, name)
    const shown = await everyFormat(t, `${server.url}calendars/${club.name}/events`)
    t.notMatch(shown + JSON.stringify(posts), /hush|9f8e7d/i, name)
  }
})

t.test('an event keeps its UID, unless that is the address', async (t) => {
  const address = `${origin}hush/all?a=1&b=2`
  const reordered = `${origin}hush/all?b=2&a=1`
  const start = Date.parse(startDate)
  files['hush/all'] = feed([
    { title: 'Own id', guid: 'one', link: reordered, startDate },
    ...[1, 2].map((day) => ({ title: 'Shared link', link: reordered, startDate: `2027-03-1${day}T18:00:00Z` })),
    { title: 'Exact link', link: address, startDate },
    { title: 'Exact id', guid: `${address}#1`, startDate },
  ])
  t.strictSame(
    (await json(await save(address))).events.map(({ id }) => id).sort(),
    [
      'one',
      ...[1, 2].map((days) => fingerprint(reordered, 'Shared link', start + days * 86_400_000)),
      fingerprint(undefined, 'Exact link', start),
      fingerprint(`${address}#1`),
    ].sort(),
  )
})

t.test("an id that is the address stays hidden with an occurrence's date or a source's mark", async (t) => {
  const address = `${origin}hush/series?a=1`
  const series = (title) =>
    icalendar([`UID:${address}|SUMMARY:${title}|DTSTART:20270310T180000Z|RRULE:FREQ=DAILY;COUNT=2`])
  Object.assign(files, { 'hush/series': series('One'), second: series('Two') })
  const url = await save(address, `${origin}second`)
  t.equal(new Set((await json(url)).events.map(({ id }) => id)).size, 4)
  t.notMatch(await everyFormat(t, url), 'hush')
})

t.test("a source's other pages keep their links and ids", async (t) => {
  for (const [source, page] of [
    ['events', 'events/12'],
    ['events', 'events?id=12'],
    ['events/?ical=1', 'events/'],
    ['termine?format=rss', 'termine?id=12'],
    ['?post_type=tribe_events&ical=1', '?post_type=tribe_events&p=12'],
    ['MillbrookChessClub2027/feed', 'MillbrookChessClub2027/12'],
    ['c/a1b2c3d4e5/feed?token=hushhush', 'c/a1b2c3d4e5/12'],
  ]) {
    const link = origin + page
    files[source] = feed([{ title: 'Talk', link, description: `See ${link}`, startDate }])
    const [event] = (await json(await save(origin + source))).events
    t.strictSame([event.id, event.link, event.description], [link, link, `See ${link}`], page)
  }
})

t.test('a warning quotes nothing of a private event', async (t) => {
  const start = 'DTSTART:20270310T180000'
  const faults = [
    'DTSTART:hush',
    `${start}|RRULE:FREQ=hush`,
    `${start}|EXDATE:hush`,
    'DTSTART;TZID=hush:20270310T180000',
  ]
  files.private = icalendar(faults.map((fault, index) => `UID:${index}|SUMMARY:hush|CLASS:PRIVATE|${fault}`))
  const url = await save(`${origin}private`)
  t.notMatch(await everyFormat(t, url), 'hush')
  t.strictSame((await json(url)).sources[0].warnings, [
    'A private event: its DTSTART is unreadable or ambiguous.',
    'A private event: its rule cannot be read, so its repeats are missing.',
    'A private event: its EXDATE is unreadable or ambiguous.',
    'The time zone of a private event is unknown, so its times are read in UTC.',
    '4 private events are left out.',
  ])
})

t.test("a sensitive post's title is in neither its link preview nor its page's title", async (t) => {
  for (const [post, title] of [
    [{ type: 'Article', sensitive: true, summary: 'Spoiler' }, 'town: Spoiler'],
    [{ type: 'Article', sensitive: true }, 'town'],
    [{ type: 'Event', sensitive: true, summary: 'Spoiler', startTime: startDate }, 'town: Spoiler'],
    [{ type: 'Note', summary: 'Spoiler' }, 'town: Spoiler'],
    [{ type: 'Article', summary: 'In short' }, 'The ending'],
  ]) {
    const { object } = await town.send({ ...post, name: 'The ending', content: 'Text', to: 'as:Public' })
    const page = await (await fetch(object.id, { headers: { accept: 'text/html' } })).text()
    t.strictSame([/<title>(.*?)</.exec(page)[1], /og:title" content="(.*?)"/.exec(page)[1]], [title, title])
  }
})
