// Databases: sqlite, postgres
import { Client, settled } from '../support/actors.js'
import { icalendar, query } from '../support/calendars.js'
import { TestClock } from '../support/clock.js'
import { ask, serveFiles } from '../support/feed-server.js'
import { Club, DAY, stamp } from '../support/publishing.js'
import { RemotePeer } from '../support/remote-peer.js'
import { actAsGancio, deliver, PUBLIC, taken } from '../support/scripted-peers.js'
import { startServer } from '../support/server.js'
import t from '../support/tap.js'
import { until } from '../support/until.js'

const { url: origin, files, requests } = await serveFiles(t)
const clock = new TestClock('2027-03-01T08:00:00Z')
const server = await startServer(t, { events: { ttl: 10_000_000 } }, { clock })
const { federation, events } = server.services

const event = (name, day = 10, more = '|LOCATION:Hall') =>
  `UID:${name}|SUMMARY:${name}|DTSTART:${stamp(Date.UTC(2027, 2, day, 18))}${more}`
let clubs = 0

async function publishing(entries, type) {
  const club = await Club.create(server, `club${++clubs}`)
  if (type) await federation.profiles.edit(club.client.actor, { type })
  await club.news()
  files[club.name] = icalendar(entries)
  await club.save([origin + club.name])
  const change = (changed) => {
    files[club.name] = icalendar(changed)
    return club.sync()
  }
  const send = (from, activity) => deliver(from, club.client, activity, { now: clock.now() })
  const request = { type: 'Follow', object: club.client.id }
  const follow = (from) => send(from, request)
  return { club, change, follow, unfollow: (from) => send(from, { type: 'Undo', object: request }) }
}

t.test('Gancio gets an event, its move and its cancellation, though it never answers a Note', async (t) => {
  const peer = await RemotePeer.start(t)
  const listed = actAsGancio(peer)
  const { club, change, follow } = await publishing([])
  await follow(peer.actor('relay'))
  await club.client.note()
  const shows = (expected) =>
    until(() => {
      clock.advance(1000)
      return String([...listed.values()]) === String(expected)
    }, expected)
  const link = '|URL:https://club.example/fair'
  await change([event('Fair', 10, `|LOCATION:Hall${link}`)])
  await shows(['Fair', '2027-03-10T18:00:00Z', 'Hall'])
  await change([event('Fair', 11, `|LOCATION:Park${link}`)])
  await shows(['Fair', '2027-03-11T18:00:00Z', 'Park'])
  await change([event('Fair', 11, '|LOCATION:Park|STATUS:CANCELLED')])
  await shows(['Cancelled: Fair', '2027-03-11T18:00:00Z', 'Park'])

  const notes = await until(async () => {
    const waiting = await federation.deliveries.list()
    return waiting.length === 3 && waiting
  })
  await t.rejects(federation.deliveries.drop(notes[0].activity, `${peer.url}other`), /No delivery of .* to .*other/)
  for (const { activity } of notes) t.equal(await federation.deliveries.drop(activity), 1)
  t.strictSame(await federation.deliveries.list(), [])
})

t.test('an inbox gets each upcoming event once, however often its people follow', async (t) => {
  const peer = await RemotePeer.start(t)
  const shared = { endpoints: { sharedInbox: `${peer.url}inbox` } }
  const [ada, bo, cy] = [peer.actor('ada', shared), peer.actor('bo', shared), peer.actor('cy')]
  const first = [event('Past', 2), event('Later', 20), event('Sooner', 10), event('Removed', 12)]
  const { club, change, follow, unfollow } = await publishing(first)
  await club.client.send({ type: 'Delete', object: (await club.news())[2].object.id })
  clock.advance(2 * DAY)
  const news = async (...steps) => {
    for (const step of steps) await step()
    await settled(server)
    const all = taken(peer)
    peer.delivered.length = 0
    return all.filter((told) => told !== 'Accept Follow')
  }
  await follow(ada)
  await settled(server)
  t.equal(taken(peer)[0], 'Accept Follow', 'the Accept comes first')
  t.strictSame(await news(), ['Create Sooner', 'Create Later'])
  t.strictSame(
    await news(
      () => follow(ada),
      () => follow(bo),
    ),
    [],
  )
  t.strictSame(await news(() => change([...first, event('Live', 21)])), ['Create Live'])
  t.strictSame(
    await news(
      () => unfollow(ada),
      () => unfollow(bo),
      () => follow(ada),
      () => unfollow(ada),
    ),
    [],
  )
  await change([event('Later', 22), event('Sooner', 10), event('Live', 21), event('Missed', 23)])
  t.strictSame(
    await news(() => follow(bo)),
    ['Update Later', 'Create Missed'],
    'and what changed while nobody followed',
  )
  t.strictSame(await news(() => follow(cy)), ['Create Sooner', 'Create Live', 'Create Later', 'Create Missed'])
})

t.test("a server's own actor has time to read the outbox before it is sent the events", async (t) => {
  const peer = await RemotePeer.start(t)
  const { follow } = await publishing([event('Fair')])
  await follow(peer.actor('relay', { type: 'Application' }))
  const [{ nextAttempt }] = await until(async () => {
    const waiting = await federation.deliveries.list()
    return waiting.length === 1 && Date.parse(waiting[0].nextAttempt) > clock.now() && waiting
  })
  t.strictSame(taken(peer), ['Accept Follow'])
  clock.advance(Date.parse(nextAttempt) - clock.now())
  await until(() => clock.advance(250) ?? taken(peer).length === 2)
  await settled(server)
  t.strictSame(taken(peer), ['Accept Follow', 'Create Fair'])
})

t.test('a follower who waits for approval gets the events with it, and a local one gets them too', async (t) => {
  const peer = await RemotePeer.start(t)
  const ada = peer.actor('ada')
  const { club, follow } = await publishing([event('Fair')])
  const fan = await Client.create(server, 'fan')
  await fan.follow(club.client)
  t.has(
    (await fan.items(fan.inbox)).find(({ type }) => type === 'Create'),
    { object: { name: 'Fair' } },
  )
  await federation.profiles.edit(club.client.actor, { manuallyApprovesFollowers: true })
  await follow(ada)
  await settled(server)
  t.strictSame(taken(peer), [])
  await federation.relations.answer(club.client.actor, 'Accept', ada.id)
  await settled(server)
  t.strictSame(taken(peer), ['Accept Follow', 'Create Fair'])
})

t.test('a cancellation or a move is also told in a reply, which goes when the event does', async (t) => {
  const { club, change } = await publishing([event('Tea <b>')])
  const [{ object: post }] = await club.news()
  const when = (day) => `${day} Mar 2027, 18:00 (UTC)`
  const notes = []
  for (const [day, more, expected] of [
    [10, '|LOCATION:Hall|DESCRIPTION:Bring a cup'],
    [10, '|LOCATION;ALTREP="https://map.example/":Hall'],
    [11, '|LOCATION:Hall', `New time: Tea &lt;b&gt;<br>${when('Thu 11')}<br>Hall`],
    [11, '|LOCATION:Park', `New place: Tea &lt;b&gt;<br>${when('Thu 11')}<br>Park`],
    [12, '|LOCATION:Hall', `New time and place: Tea &lt;b&gt;<br>${when('Fri 12')}<br>Hall`],
    [12, '|STATUS:CANCELLED', `Cancelled: Tea &lt;b&gt;<br>${when('Fri 12')}`],
    [13, '|STATUS:CANCELLED'],
    [13, '', `No longer cancelled: Tea &lt;b&gt;<br>${when('Sat 13')}`],
  ]) {
    const { activities } = await change([event('Tea <b>', day, more)])
    const [update, ...others] = await club.news()
    t.strictSame(
      [
        update.type,
        others.map(({ object }) => [object.content, object.inReplyTo, object.to]),
        activities.map(({ type }) => type),
      ],
      expected
        ? ['Update', [[`<p>${expected}</p>`, post.id, [PUBLIC]]], ['Update', 'Note']]
        : ['Update', [], ['Update']],
      `${day} ${more}`,
    )
    notes.push(...others.map(({ object }) => object.id))
  }
  const byHand = await club.client.note({ inReplyTo: post.id })
  await change([])
  const statuses = [post.id, ...notes, byHand.id].map(async (id) => (await club.client.request(id)).status)
  t.strictSame(await Promise.all(statuses), [410, 410, 410, 410, 410, 410, 200])
})

t.test('Mobilizon can follow a Group and list its events, or follow the server through an Application', async (t) => {
  const warnings = async ({ name }) =>
    (
      await events.saved.save(name, 'other', {
        bytes: Buffer.from(query([], '<publish/>').replace('</sources>', `<source href="${origin}none"/></sources>`)),
      })
    ).warnings
  files.none = icalendar([])
  const application = async () => {
    const { links } = await (await fetch(`${server.url}.well-known/nodeinfo`)).json()
    return links.find(({ rel }) => rel === 'https://www.w3.org/ns/activitystreams#Application')?.href
  }
  const [person, group] = [await publishing([event('A')]), await publishing([event('A')], 'Group')]
  t.match(await warnings(person.club), [/Mobilizon cannot follow .* --type Group/])
  t.strictSame(await warnings(group.club), [])
  t.has((await group.club.news())[0].object, { attributedTo: group.club.client.id, actor: `${server.url}actor` })
  t.equal((await person.club.news())[0].object.actor, undefined)
  await federation.actors.instance()
  t.equal(await application(), undefined, "the server's own actor takes no followers")
  const { club } = await publishing([], 'Application')
  t.equal(await application(), club.client.id)
})

t.test('an Event with little to say has no empty list, and leads to our page', async (t) => {
  const online = '|LOCATION:https://meet.example/a'
  const { club, change } = await publishing([])
  const { warnings } = await change([
    event('A', 10, ''),
    event('B', 11, online),
    event('C', 12, online),
    event('D', 13),
  ])
  const [bare, b, c, d] = (await club.news()).map(({ object }) => object)
  t.strictSame(
    Object.keys(bare).filter((key) => bare[key].length === 0),
    [],
  )
  t.strictSame([bare.joinMode, bare.externalParticipationUrl], ['external', bare.id])
  t.equal((await fetch(bare.id, { headers: { accept: 'text/html' } })).status, 200)
  t.match(b.location.id, club.client.id)
  t.strictSame([c.location.id === b.location.id, d.location.id === b.location.id], [true, false])
  t.strictSame(warnings, ['1 event has no place, and Gancio lists only events that have one.'])
})

t.test("an Update keeps an event's picture", async (t) => {
  const more = '|IMAGE;VALUE=URI:https://club.example/a.png|URL:https://club.example/'
  const { club, change } = await publishing([event('A', 10, more)])
  await change([event('A', 11, more)])
  t.has((await club.news())[1], {
    type: 'Update',
    object: { attachment: [{ url: 'https://club.example/a.png' }, { type: 'Link' }] },
  })
})

t.test("an Event's summary and url are within what Misskey takes", async (t) => {
  const { club } = await publishing([
    event('Words', 10, `|LOCATION:Hall|DESCRIPTION:${'word '.repeat(300)}|URL:https://club.example/`),
    event('Links', 11, `|LOCATION:Hall|DESCRIPTION:${'https://a.example/ '.repeat(50)}|URL:http://club.example/`),
    event('Escapes', 12, `|LOCATION:${'& '.repeat(200)}|DESCRIPTION:${'& '.repeat(200)}`),
  ])
  const [words, links, escapes] = (await club.news()).map(({ object }) => object)
  for (const { name, summary } of [words, links, escapes]) {
    t.ok(summary.length <= 500 && summary.length > 350 && summary.includes('Mar 2027, 18:00'), name)
  }
  t.strictSame([words.url, links.url], ['https://club.example/', links.id])
  t.match(links.content, 'href="http://club.example/"')
})

/** Serves an outbox as Mobilizon does: oldest first, with ten events and ten comments a page, and both in its total. */
function serveMobilizonOutbox(path, eventCount, commentCount) {
  const [id, totalItems] = [origin + path, eventCount + commentCount]
  const tenOf = (page, count, make) =>
    Array.from({ length: 10 }, (_, index) => 10 * (page - 1) + index)
      .filter((n) => n < count)
      .map((n) => ({ type: 'Create', object: make(n) }))
  const startOf = (n) => new Date(Date.UTC(2027, 2, 20) - (eventCount - 1 - n) * DAY).toISOString()
  const pageAt = (page) => ({
    id: `${id}?page=${page}`,
    type: 'OrderedCollectionPage',
    partOf: id,
    next: 10 * (page - 1) < totalItems ? `${id}?page=${page + 1}` : undefined,
    orderedItems: [
      ...tenOf(page, eventCount, (n) => ({ id: `${id}/${n}`, type: 'Event', name: `No. ${n}`, startTime: startOf(n) })),
      ...tenOf(page, commentCount, (n) => ({ id: `${id}/comments/${n}`, type: 'Note' })),
    ],
  })
  files[path] = { type: 'OrderedCollection', totalItems, first: pageAt(1) }
  for (let page = 1; page <= totalItems / 10 + 2; page++) files[`${path}?page=${page}`] = pageAt(page)
}

t.test('a long outbox that is oldest first gives its newest events', async (t) => {
  for (const comments of [0, 1500]) {
    serveMobilizonOutbox(`mobilizon${comments}`, 1100, comments)
    const titles = (await ask(server, `${origin}mobilizon${comments}`)).events.map(({ title }) => title)
    t.strictSame(
      [titles.includes('No. 1099'), titles.includes('No. 1080'), titles.includes('No. 0')],
      [true, true, false],
    )
  }
  serveMobilizonOutbox('short', 25, 30)
  t.has(await ask(server, `${origin}short`), { sources: [{ events: 25, warnings: { length: 0 } }] })
})

t.test('an outbox ends at its first empty page', async (t) => {
  const page = (number) => `gancio?page=${number}`
  files.gancio = { type: 'OrderedCollection', totalItems: 0, first: origin + page(1) }
  for (const n of [1, 2, 3])
    files[page(n)] = { type: 'OrderedCollectionPage', orderedItems: [], next: origin + page(n + 1) }
  const { status } = await ask(server, `${origin}gancio`)
  t.strictSame([status, requests(page(1)), requests(page(2))], [200, [200], []])
})

t.test('an Event inside an Invite is read', async (t) => {
  const object = { id: `${origin}party`, type: 'Event', name: 'Party', startTime: '2027-03-20T18:00:00Z' }
  files.invites = { type: 'OrderedCollection', orderedItems: [{ type: 'Invite', object }] }
  t.has((await ask(server, `${origin}invites`)).events, [{ title: 'Party' }])
})

t.test('a source that is one public Event keeps its link and is announced, and any other stays secret', async (t) => {
  for (const [name, to, type] of [
    ['open', [PUBLIC], 'Announce'],
    ['closed', [`${origin}members`], 'Create'],
  ]) {
    const id = `${origin}events/${name}-1`
    files[`events/${name}-1`] = { type: 'Event', name, url: id, to, startTime: '2027-03-20T18:00:00Z' }
    const club = await Club.create(server, name)
    await club.save([id])
    await club.sync()
    const sent = await club.news()
    const [{ link }] = (await (await fetch(`${server.url}calendars/${name}/events.json`)).json()).events
    const isShown = type === 'Announce'
    t.strictSame(
      [sent.map((one) => one.type), JSON.stringify(sent).includes(id), link === id],
      [[type], isShown, isShown],
    )
  }
})
