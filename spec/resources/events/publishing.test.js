// Databases: sqlite, postgres
import { readFileSync } from 'node:fs'
import { vocab } from '../../peers/fedify.js'
import { Client, settled } from '../../support/actors.js'
import { feed, icalendar, query, titles } from '../../support/calendars.js'
import { TestClock } from '../../support/clock.js'
import { corpusPath, needsCorpus } from '../../support/corpus.js'
import { FedifyPeer } from '../../support/fedify.js'
import { ask, serveFiles } from '../../support/feed-server.js'
import { Club, DAY, stamp } from '../../support/publishing.js'
import { startServer } from '../../support/server.js'
import t from '../../support/tap.js'

t.setTimeout(120_000)
const MINUTE = 60_000
const { url: origin, files, requests } = await serveFiles(t)
const clock = new TestClock('2027-03-01T08:00:00Z')
const server = await startServer(t, { events: { time_zone: 'Europe/Berlin', ttl: 10_000_000 } }, { clock })

const event = (name, day = 10, more = '') =>
  `UID:${name}|SUMMARY:${name}|DTSTART:${stamp(Date.UTC(2027, 2, day, 18))}${more}`
let clubs = 0

/** A new actor that has published a new source. `put` replaces what that source serves. */
async function publishing(content, rest) {
  const club = await Club.create(server, `club${++clubs}`)
  const path = `private-s3cret/${clubs}.ics`
  const put = (file) => (files[path] = Array.isArray(file) ? icalendar(file) : file)
  put(content)
  await club.save([origin + path], rest)
  const after = async (file) => {
    put(file)
    await club.sync()
    return club.told()
  }
  return { club, put, after, path, address: origin + path }
}

t.test('an event goes from an .ics file to followers and to a second server, with each change', async (t) => {
  // Fedify checks signatures against the real time.
  const clock = new TestClock()
  const town = await startServer(t, { events: { ttl: 1 } }, { clock })
  const county = await startServer(t, { events: { ttl: 0 } }, { clock })
  const [club, fan, fedify] = await Promise.all([
    Club.create(town, 'chess'),
    Client.create(county, 'fan'),
    FedifyPeer.start(t),
  ])
  await fan.follow(club.client)
  await fedify.send(await fedify.lookUp(club.client.id), 'Follow', { object: new URL(club.client.id) })
  await fedify.next('Accept')
  await club.news()
  await county.services.events.saved.save('fan', 'all', {
    bytes: Buffer.from(query([club.client.id], '<filter order="start"/>')),
  })

  const today = clock.now() - (clock.now() % DAY)
  const at = (day) => stamp(today + day * DAY + 18 * 60 * MINUTE)
  const weekly = `UID:w|SUMMARY:Blitz|DTSTART:${at(2)}|RRULE:FREQ=WEEKLY;COUNT=2`
  const moved = `UID:w|SUMMARY:Blitz|RECURRENCE-ID:${at(9)}|DTSTART:${at(10)}`
  const fair = (day, more = '') => `UID:f|SUMMARY:Fair|LOCATION:Hall|CATEGORIES:games|DTSTART:${at(day)}${more}`
  files['chess.ics'] = icalendar([weekly])
  await club.save([`${origin}chess.ics`])
  const [, second] = await club.news()
  await fedify.next('Create')
  await fedify.next('Create')

  const blitz = [`${at(2)} Blitz`, `${at(9)} Blitz`]
  let fairId
  for (const [change, entries, type, day, listed] of [
    ['added', [weekly, fair(20)], 'Create', 20, [...blitz, `${at(20)} Fair`]],
    ['moved', [weekly, fair(21)], 'Update', 21, [...blitz, `${at(21)} Fair`]],
    ['cancelled', [weekly, fair(21, '|STATUS:CANCELLED')], 'Update', 21, [...blitz, `${at(21)} Cancelled: Fair`]],
    ['removed', [weekly], 'Delete', undefined, blitz],
    ['one occurrence moved', [weekly, moved], 'Update', 10, [blitz[0], `${at(10)} Blitz`]],
  ]) {
    files['chess.ics'] = icalendar(entries)
    clock.advance(MINUTE)
    await club.syncedAfter(clock.now() - 1)
    const all = await club.news()
    const sent = all.filter(({ object }) => ![object.type, object.formerType].includes('Note'))
    // The Notes that tell of a change come after its Update, and are deleted before their event.
    for (const note of type === 'Delete' ? all.slice(0, -1) : all.slice(1)) await fedify.next(note.type)
    fairId ??= sent[0].object.id
    const id = entries.includes(moved) ? second.object.id : fairId
    t.strictSame(
      sent.map(({ type, object }) => [type, object.id ?? object]),
      [[type, id]],
      change,
    )
    await fan.received(sent[0])
    const parsed = await fedify.next(type)
    t.strictSame([parsed.id.href, parsed.objectId.href], [sent[0].id, id])
    if (day) {
      const object = await parsed.getObject()
      t.ok(object instanceof vocab.Event)
      t.equal(stamp(object.startTime.epochMilliseconds), at(day))
    }
    const text = await (await fetch(`${county.url}calendars/fan/all.ics`)).text()
    const lines = text
      .split('BEGIN:VEVENT')
      .slice(1)
      .map((one) => `${/DTSTART:(.*)/.exec(one)[1]} ${/SUMMARY:(.*)/.exec(one)[1]}`)
    t.strictSame(lines, listed)
  }
  clock.advance(MINUTE)
  await club.syncedAfter(clock.now() - 1)
  await settled(town)
  t.strictSame([await club.news(), fedify.received], [[], []], 'and nothing else')
})

t.test('an Event says when, where and what, also to those who show only its summary', async (t) => {
  const lines = [
    'UID:1|SUMMARY:Tea <&> go|DTSTART;TZID=America/St_Johns:20270302T190500|DURATION:PT2H|STATUS:CANCELLED',
    'LOCATION:Hall <b>|URL:https://club.example/1|CATEGORIES:board games,2027,Café,café|DESCRIPTION:1 < 2\\nhttps://a.example/',
  ].join('|')
  const days =
    'UID:2|SUMMARY:Fair|DTSTART;VALUE=DATE:20270327|DTEND;VALUE=DATE:20270329|LOCATION:https://meet.example/a'
  const marked = event(
    'Night',
    30,
    '|DURATION:PT8H|URL:javascript:alert(1)|DESCRIPTION:<p onclick="x()">Hi<script>x()</script></p>',
  )
  const { club, after } = await publishing([lines, days, marked])
  const [tea, fair, night] = (await club.news()).map(({ object }) => object)
  t.has(tea, {
    to: ['https://www.w3.org/ns/activitystreams#Public'],
    cc: [club.client.followers],
    name: 'Cancelled: Tea <&> go',
    startTime: '2027-03-02T19:05:00-03:30',
    endTime: '2027-03-02T21:05:00-03:30',
    timezone: 'America/St_Johns',
    status: 'CANCELLED',
    eventStatus: 'EventCancelled',
    joinMode: 'external',
    url: 'https://club.example/1',
    location: { type: 'Place', name: 'Hall <b>' },
  })
  t.match(
    tea.summary,
    '<p>Cancelled<br>Tue 2 Mar 2027, 19:05–21:05 (America/St Johns)<br>Hall &lt;b&gt;</p><p>1 &lt; 2<br><a href="https://a.example/"',
  )
  t.strictSame(
    tea.tag.map(({ name }) => name),
    ['#BoardGames', '#café'],
  )
  t.has(fair, {
    startTime: '2027-03-27T00:00:00+01:00',
    endTime: '2027-03-29T00:00:00+02:00',
    location: { type: 'VirtualLocation', url: 'https://meet.example/a' },
  })
  t.match(fair.summary, 'Sat 27 Mar 2027 – Sun 28 Mar 2027, all day')
  t.strictSame(
    [night.summary, night.content, night.url],
    ['<p>Tue 30 Mar 2027, 20:00 – Wed 31 Mar 2027, 04:00 (Europe/Berlin)</p><p>Hi</p>', '<p>Hi</p>', undefined],
  )
  t.has((await ask(server, club.client.id)).events, [
    { title: 'Tea <&> go', status: 'cancelled', start: '2027-03-02T22:35:00Z', location: { name: 'Hall <b>' } },
    { allDay: true, start: '2027-03-27', end: '2027-03-29' },
  ])

  t.strictSame(await after(['UID:1|SUMMARY:Tea|DTSTART:20270302T190500', days, marked]), ['Update Tea', 'Create'])
  const { json } = await club.client.request(tea.id)
  t.strictSame(
    ['endTime', 'location', 'url', 'tag'].filter((key) => key in json).concat(json.attachment, json.content || []),
    [],
    'what the source dropped is removed',
  )
})

t.test('at most 20 events a sync, soonest first, and only those to come within `ahead`', async (t) => {
  const daily = 'UID:d|SUMMARY:Daily|DTSTART:20270220T070000Z|RRULE:FREQ=DAILY'
  const { club } = await publishing([daily, 'UID:u|SUMMARY:Undated'])
  const days = async () => (await club.news()).map(({ object }) => Number(object.startTime.slice(8, 10)))
  const range = (from, length) => Array.from({ length }, (_, index) => from + index)
  t.strictSame(await days(), range(2, 20))
  await club.sync()
  t.strictSame(await days(), range(22, 10))
  await club.sync()
  t.strictSame(await days(), [])
})

t.test('a source that fails, or is not read whole, deletes nothing', async (t) => {
  const series = (rule) => event('B', 11, `|RRULE:${rule}`)
  const whole = [event('A'), series('FREQ=DAILY;COUNT=2')]
  const { club, after } = await publishing(whole)
  t.strictSame(await club.told(), ['Create A', 'Create B', 'Create B'])
  for (const [fault, file] of Object.entries({
    'an error': 500,
    'not found': 404,
    'a login page': '<!doctype html><html><form>Sign in</form></html>',
    'an empty answer': '',
    'a truncated file': icalendar(whole).replace(/UID:B.*/s, ''),
    'an unreadable start': [event('A'), 'UID:B|SUMMARY:B|DTSTART:soon|RRULE:FREQ=DAILY;COUNT=2'],
    'an unreadable rule': [event('A'), series('FREQ=OFTEN')],
    'a lost BEGIN line': icalendar(whole).replace('BEGIN:VEVENT\r\n', ''),
    'the whole file again': whole,
  }))
    t.strictSame(await after(file), [], fault)
  t.strictSame(
    await after([event('A', 10, '|CREATED:once')]),
    ['Delete', 'Delete'],
    'a harmless warning holds nothing back',
  )
  t.strictSame(await after([]), ['Delete'], 'nor does an empty calendar')
})

t.test('a series that is cut at its limit deletes nothing', async (t) => {
  const { club, after } = await publishing([event('A', 20)])
  await club.news()
  t.strictSame(await after(['UID:s|DTSTART:20270101T000000Z|RRULE:FREQ=MINUTELY']), [])
})

t.test('an event that `max` pushes out is not deleted, also through another calendar', async (t) => {
  const { club, after } = await publishing([event('B', 11), event('C', 12)], '<filter order="start" max="1"/>')
  const outer = await Club.create(server, 'outer')
  await outer.save([`${server.url}calendars/${club.name}/events`])
  t.strictSame([await club.told(), await outer.told()], [['Create B'], ['Create B']])
  t.strictSame(await after([event('A'), event('B', 11)]), ['Create A'])
  await outer.sync()
  t.strictSame(await outer.told(), ['Create A'])
})

t.test('an event keeps its post', async (t) => {
  const { club, after, address } = await publishing([event('A')])
  await club.news()
  const renamed = (day) => event('A', day).replace('UID:A', 'UID:new')
  t.strictSame(await after([renamed(10)]), [], 'under a new UID')
  t.strictSame(await after([renamed(90)]), ['Update A', 'Create'], 'when it moves past `ahead`')
  files['other.ics'] = icalendar([event('Other').replace('UID:Other', 'UID:new')])
  await club.save([`${origin}other.ics`, address])
  t.strictSame(await club.told(), ['Create Other'], 'when another source uses its UID')
  await club.save([`${address}?key=new`])
  t.strictSame(await club.told(), ['Delete'], 'when its source has a new address, and the other has left')
  await server.services.events.saved.delete(club.name, 'events')
  await club.save([address])
  t.strictSame(await club.told(), [], 'when the calendar is deleted and saved again')
})

t.test('a post that the actor deleted by hand stays deleted', async (t) => {
  const { club, after } = await publishing([event('A')])
  await club.client.send({ type: 'Delete', object: (await club.news())[0].object.id })
  await club.news()
  t.strictSame([await after([event('A', 11)]), await after([])], [[], []])
})

t.test('no secret address and no private event reaches an activity', async (t) => {
  const { club, put, after, address } = await publishing([])
  put([
    event(
      'Open',
      10,
      `|URL:open.html|LOCATION;ALTREP="${address}":${address}|DESCRIPTION:<p>From ${address} <a href="map">map</a></p>|ATTENDEE:mailto:s3cret@a.example`,
    ),
    event('s3cret', 11, '|CLASS:PRIVATE'),
  ])
  files['private-s3cret/feed'] = feed([
    { title: 'Item', link: '?id=1', guid: `${origin}private-s3cret/feed`, startDate: '2027-03-12' },
  ])
  await club.save([`<source href="${address}" private="include"/>`, `${origin}private-s3cret/feed`])
  const sent = await club.news()
  t.strictSame(
    sent.map(({ object }) => object.name),
    ['Open', 'Item'],
  )
  t.notMatch(JSON.stringify(sent), 's3cret')
  t.notMatch(await (await fetch(`${server.url}calendars/${club.name}/events.rss`)).text(), 'private-s3cret')
  t.strictSame(
    await after([event('Open', 10, '|CLASS:CONFIDENTIAL')]),
    ['Delete'],
    'an event that turns private is taken back',
  )
})

t.test('a sync asks a source within its ttl, conditionally', async (t) => {
  const { club, path } = await publishing([event('A')])
  await club.sync()
  t.strictSame(requests(path), [200, 304])
})

t.test("what a calendar published is not read back from its actor's outbox", async (t) => {
  const { club, after, address } = await publishing([event('A')])
  await club.client.send({ type: 'Event', name: 'By hand', startTime: '2027-03-20T10:00:00Z', to: 'as:Public' })
  await club.news()
  await club.save([club.client.id, address], '<filter order="start"/>')
  t.strictSame(await club.told(), [])
  t.strictSame(titles(await (await fetch(`${server.url}calendars/${club.name}/events.json`)).json()), ['A', 'By hand'])
  t.strictSame(await after([]), ['Delete'])
})

t.test('an Event from ActivityPub is announced, and the calendar follows its updates and deletion', async (t) => {
  const author = await Client.create(server, 'author')
  const { object } = await author.send({
    type: 'Event',
    name: 'Local',
    startTime: '2027-03-10T10:00:00Z',
    to: 'as:Public',
  })
  const remote = (startTime) => ({
    type: 'Event',
    id: `${origin}events/1`,
    name: 'Remote',
    startTime,
    attributedTo: `${origin}group`,
  })
  const list = (...orderedItems) => (files.outbox = { type: 'OrderedCollection', orderedItems })
  files.group = { type: 'Group', outbox: `${origin}outbox`, inbox: `${origin}inbox` }
  files['events/1'] = remote('2027-03-11T10:00:00Z')
  list({ type: 'Announce', object: { type: 'Create', object: `${origin}events/1` } })
  const club = await Club.create(server, 'booster')
  await club.save([author.id, `${origin}group`])
  t.strictSame(
    (await club.news()).map(({ type, object }) => [type, object.id ?? object]),
    [
      ['Announce', object.id],
      ['Announce', `${origin}events/1`],
    ],
  )

  await author.send({ type: 'Update', object: { id: object.id, startTime: '2027-03-12T10:00:00Z' } })
  files['events/1'] = remote('2027-03-13T10:00:00Z')
  await club.sync()
  const starts = async () =>
    (await (await fetch(`${server.url}calendars/booster/events.ics`)).text()).match(/(?<=DTSTART:)\d+/g)
  t.strictSame([await club.told(), await starts()], [[], ['20270312', '20270313']])

  files['events/1'] = 503
  await club.sync()
  t.strictSame(await club.told(), [], 'an Event that cannot be fetched is not gone')
  files['events/1'] = 410
  await author.send({ type: 'Delete', object: object.id })
  await club.sync()
  t.strictSame([await club.told(), await starts()], [['Undo', 'Undo'], ['20270313']])
})

t.test("the corpus's Mobilizon event comes out with its time and place", needsCorpus, async (t) => {
  const object = JSON.parse(readFileSync(corpusPath('activitypub/mobilizon/objects/event.json'), 'utf8'))
  files.mobilizon = { type: 'OrderedCollection', orderedItems: [{ type: 'Create', object }] }
  const text = await (await fetch(`${server.url}events?rtype=ical&source=${origin}mobilizon`)).text()
  for (const line of [
    'DTSTART:20221211T190000Z',
    'DTEND:20221211T210000Z',
    'LOCATION:The Kenn Centre\\, Devon Expressway\\, EX6 7TW',
  ])
    t.match(text, line)
})

t.test("a deleted actor's calendars and publications go with it", async (t) => {
  const { club } = await publishing([event('A')])
  const { store, federation } = server.services
  const rows = async (table) =>
    (await store.sql.selectFrom(table).select('name').where('actor', '=', club.name).execute()).length
  const counts = () => Promise.all(['calendars', 'calendar_syncs', 'publications'].map(rows))
  t.strictSame(await counts(), [1, 1, 1])
  await federation.profiles.delete(club.client.actor)
  t.strictSame(await counts(), [0, 0, 0])
})

t.test('time brings events within `ahead`, and past ones are left alone', async (t) => {
  const { club, after } = await publishing([event('A', 2), event('B', 3), event('C', 35)])
  t.strictSame(await club.told(), ['Create A', 'Create B'])
  clock.advance(5 * DAY)
  t.strictSame(await after([event('A', 2, '|LOCATION:Elsewhere'), event('C', 35)]), ['Create C'])
})
