import sharp from 'sharp'
import { Client, settled } from './actors.js'
import { feed, icalendar, query } from './calendars.js'
import { TestClock } from './clock.js'
import { serve } from './loopback.js'
import { pdf, wav } from './media-files.js'
import { RemotePeer, signedFetch } from './remote-peer.js'
import { startServer } from './server.js'

export const SECRET = 'private-4f9c2a'
const PUBLIC = 'https://www.w3.org/ns/activitystreams#Public'

const at = (start, end) => `DTSTART;TZID=Europe/London:2027${start}00|DTEND;TZID=Europe/London:2027${end}00`
const days = (first, end) => `DTSTART;VALUE=DATE:2027${first}|DTEND;VALUE=DATE:2027${end}`
const calendar = (name, events) =>
  icalendar(
    events.map((event, index) => `UID:${name}-${index}|SUMMARY:${event}`),
    `X-WR-CALNAME:${name}`,
  )

const SOURCES = {
  chess: calendar('Chess Club', [
    `Club night|${at('0302T1900', '0302T2130')}|RRULE:FREQ=WEEKLY;COUNT=12|LOCATION:The Old Library|DESCRIPTION:Boards and clocks are provided. Beginners are welcome: https://chess.example/join`,
    `Spring rapid open|${at('0320T1000', '0321T1600')}|LOCATION:Corn Exchange|URL:https://chess.example/rapid`,
  ]),
  choir: calendar('Community Choir', [
    `Rehearsal|${at('0304T1930', '0304T2100')}|RRULE:FREQ=WEEKLY;COUNT=8|LOCATION:Mill Lane Hall`,
    `Spring concert|${at('0327T1800', '0327T2000')}|LOCATION:Corn Exchange`,
    `Ceilidh|${at('0313T2000', '0314T0100')}|LOCATION:Mill Lane Hall`,
  ]),
  ramblers: calendar('Ramblers', [
    `River walk|${at('0310T1000', '0310T1230')}|LOCATION:Lock Bridge|STATUS:CANCELLED`,
    `Coast path weekend|${days('0305', '0309')}|LOCATION:Meet at the station`,
    `Bluebell woods|${at('0328T1030', '0328T1400')}|STATUS:TENTATIVE`,
  ]),
  library: feed(
    [
      {
        title: 'Repair café',
        startDate: '2027-03-13T10:00:00Z',
        endDate: '2027-03-13T13:00:00Z',
        location: 'The Old Library',
        keywords: ['repair', 'free'],
        audience: 'Everyone',
        description: '<p>Bring what is <b>broken</b>, and mend it with us.</p>',
      },
      { title: 'Book fair', startDate: '2027-03-15', endDate: '2027-03-19', location: 'Market Square' },
      { title: 'Seed swap', startDate: '2027-03-11', location: 'The Old Library' },
      { title: 'Code club', startDate: '2027-03-24T16:00:00Z', keywords: ['free'] },
    ],
    '<title>Town Library</title>',
  ),
}

const landscape = (sky, hill, width, height) =>
  sharp(
    Buffer.from(`<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}" viewBox="0 0 90 60" preserveAspectRatio="xMidYMid slice">
      <rect width="90" height="60" fill="${sky}"/><circle cx="64" cy="26" r="6" fill="#fff6d8"/>
      <path d="M0 38Q20 20 45 36T90 30V60H0" fill="${hill}" opacity=".55"/><path d="M0 42Q30 50 55 38T90 42V60H0" fill="${hill}"/></svg>`),
  )
    .png()
    .toBuffer()

/** Uploads a file, and gives its attachment. */
export async function upload(server, client, name, body, alt) {
  const url = `${server.url}media/${client.actor.name}/${encodeURIComponent(name)}`
  return { ...(await client.request(url, { method: 'PUT', body })).json, name: alt }
}

/** A server as a small town would use it, on 9 March 2027. Deleting from `sources` makes one fail. */
export async function startTown(t, settings = {}) {
  const clock = new TestClock('2027-03-09T12:00:00Z')
  const server = await startServer(t, { events: { time_zone: 'Europe/London' }, ...settings }, { clock })
  const sources = new Map(Object.entries(SOURCES))
  const origin = await serve(t, ({ url }, response) => {
    const body = sources.get(url.split('/').at(-1))
    response.writeHead(body ? 200 : 503).end(body)
  })
  const source = (name) => `${origin}${SECRET}/${name}`

  const create = (name, profile) => Client.create(server, name, { profile })
  const town = await create('town', {
    type: 'Group',
    name: 'Millbrook What’s On',
    summary: '<p>Everything that the clubs of Millbrook put on, in one place. Run by volunteers at the library.</p>',
  })
  const chess = await create('chess', {
    type: 'Group',
    name: 'Chess Club',
    summary: 'Tuesdays at seven in the Old Library. All ages and strengths.',
  })
  await server.services.federation.profiles.edit(town.actor, {
    icon: await upload(server, town, 'icon.png', await landscape('#f3b562', '#1f5f5b', 400, 400)),
    image: await upload(server, town, 'header.png', await landscape('#bfe0e6', '#3f8f6b', 1500, 500)),
    attachment: [
      { type: 'PropertyValue', name: 'Website', value: '<a href="https://millbrook.example/">millbrook.example</a>' },
    ],
  })

  const target =
    '<target><title>What’s on in Millbrook</title><description>Clubs, concerts and walks, kept up to date by those who run them.</description></target>'
  const calendarUrl = `${server.url}calendars/town/whats-on`
  await town.request(calendarUrl, {
    method: 'PUT',
    body: query([...sources.keys()].map(source), target, 'type="text/calendar"'),
  })
  await chess.request(`${server.url}calendars/chess/fixtures`, { method: 'PUT', body: SOURCES.chess })

  const welcome = await town.note({
    content: '<p>Does your club have a calendar? Send us its address and we will add it.</p>',
  })
  await town.send({ type: 'Add', object: welcome.id, target: town.featured })
  const warned = await chess.note({
    summary: 'Answer to this week’s puzzle',
    content: '<p>The rook goes to e8, and mate follows in two.</p>',
  })
  const files = await town.note({
    content: '<p>The choir’s warm-up, and the programme for the concert.</p>',
    attachment: [
      await upload(server, town, 'warm-up.wav', wav(), 'Warm-up in four parts'),
      await upload(server, town, 'programme.pdf', pdf()),
    ],
  })
  const { object: event } = await chess.send({
    type: 'Event',
    to: PUBLIC,
    name: 'Spring rapid open',
    content: '<p>Seven rounds of fifteen minutes. Entry is free for under-18s.</p>',
    startTime: '2027-03-20T10:00:00Z',
    endTime: '2027-03-20T16:00:00Z',
    location: { type: 'Place', name: 'Corn Exchange' },
  })
  const photos = await town.note({
    content:
      '<p>Eighteen of us on the coast path this weekend, and not a drop of rain. <a href="https://millbrook.example/walks">More walks</a></p>',
    attachment: [
      await upload(
        server,
        town,
        'cliffs.png',
        await landscape('#a9d6ee', '#4f8a4b', 900, 600),
        'Green cliffs under a clear sky',
      ),
      await upload(server, town, 'dusk.png', await landscape('#f0a582', '#463a63', 900, 600), 'The same hills at dusk'),
    ],
  })
  const like = await chess.send({ type: 'Like', object: photos.id, cc: PUBLIC })
  await town.send({ type: 'Announce', object: event.id, to: PUBLIC })
  await chess.follow(town)

  const peer = await RemotePeer.start(t)
  /** Delivers a remote actor's public reply, and gives it. */
  const reply = async (actor, parent, properties) => {
    const id = `${actor.id}/notes/${peer.requests.length}-${crypto.randomUUID()}`
    const object = {
      id,
      type: 'Note',
      attributedTo: actor.id,
      to: [PUBLIC],
      cc: [parent.attributedTo],
      inReplyTo: parent.id,
      published: '2027-03-09T11:00:00Z',
      ...properties,
    }
    const activity = { id: `${id}/create`, type: 'Create', actor: actor.id, to: object.to, cc: object.cc, object }
    const answer = await signedFetch(`${parent.attributedTo}/inbox`, actor, activity, { now: clock.now() })
    if (answer.status !== 202) throw new Error(`The inbox answered ${answer.status}: ${await answer.text()}`)
    return object
  }
  await reply(peer.actor('ramblers', { name: 'Valley Ramblers' }), photos, {
    content: '<p>Lovely! Is the path open past the lighthouse again?</p>',
  })
  await settled(server)
  return {
    server,
    clock,
    sources,
    source,
    peer,
    reply,
    town,
    chess,
    calendarUrl,
    posts: { welcome, warned, files, event, photos, like },
  }
}
