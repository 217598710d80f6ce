import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import Sqlite from 'better-sqlite3'
import { openServices } from '#bin/wiring/services'
import { resolveConfig } from '#services/config/config'
import { fingerprint } from '#services/fingerprint'
import { icalendar, query } from '../support/calendars.js'
import { serveFiles } from '../support/feed-server.js'
import { temporaryFolder } from '../support/folder.js'
import { DAY, stamp } from '../support/publishing.js'
import { RemotePeer } from '../support/remote-peer.js'
import { PUBLIC } from '../support/scripted-peers.js'
import t from '../support/tap.js'

const release = JSON.parse(readFileSync(new URL('../fixtures/releases/0.1.0.json', import.meta.url), 'utf8'))
const ann = `${release.root_iri}actors/Ann`
const start = Date.now() - (Date.now() % DAY) + 10 * DAY + DAY / 2
const startTime = new Date(start).toISOString()

/** Adds the rows that 0.1.0 wrote for an event that it published. */
function addPublished(database, { name, source, uid, place }) {
  const insert = (table, ...values) =>
    database.prepare(`insert into ${table} values (${values.map(() => '?')})`).run(values)
  const [iri, create] = [`${ann}/objects/${name}`, `${ann}/outbox/${name}`]
  const shared = { to: [PUBLIC], published: new Date(start).toISOString() }
  const location = place && { type: 'Place', name: place }
  const event = {
    id: iri,
    type: 'Event',
    name,
    startTime,
    location,
    tag: [],
    joinMode: 'free',
    replies: `${iri},replies`,
  }
  for (const document of [
    event,
    { id: create, type: 'Create', actor: ann, object: iri },
    { id: `${create}-edit`, type: 'Update', actor: ann, object: iri },
  ]) {
    const row = {
      iri: document.id,
      owner: ann,
      type: document.type,
      object: document.object ?? null,
      readers: '["public"]',
      document: JSON.stringify({ ...document, ...shared }),
    }
    insert(`documents (${Object.keys(row)})`, ...Object.values(row))
  }
  const version = fingerprint(name, 'confirmed', start, undefined, 0, 'UTC', place, undefined, undefined, undefined)
  insert('publications', 'ann', 'events', iri, 'Event', fingerprint(source), fingerprint(uid), name, start, version)
}

t.test('an upgrade sends nothing by itself, and knows which inboxes have had the events', async (t) => {
  const [peer, { url, files }] = [await RemotePeer.start(t), await serveFiles(t)]
  const [feed, single] = [`${url}club.ics`, `${url}events/single-1`]
  const list = (place) =>
    (files['club.ics'] = icalendar([`UID:a|SUMMARY:Fair|DTSTART:${stamp(start)}|LOCATION:${place}`]))
  list('Tea &amp; Cake')
  files['events/single-1'] = { type: 'Event', name: 'Single', url: single, to: PUBLIC, startTime }

  const storage_root = temporaryFolder()
  const database = new Sqlite(join(storage_root, 'turnout.db'))
  database.exec(
    `begin; ${release.database.join(';\n').replaceAll('http://127.0.0.1:37923/', peer.url)}; delete from deliveries; commit`,
  )
  addPublished(database, { name: 'Fair', source: feed, uid: 'a', place: 'Tea &amp; Cake' })
  addPublished(database, { name: 'Single', source: single, uid: fingerprint(single) })
  database.close()

  // No worker runs, so whatever is sent stays in the queue.
  const services = await openServices(
    resolveConfig({ storage_root, root_iri: release.root_iri, allow_private_addresses: true }),
  )
  t.teardown(() => services.close())
  const { federation, events, store } = services
  let seen = 0
  const sent = async () => {
    const queued = (await federation.deliveries.list()).slice(seen)
    seen += queued.length
    return Promise.all(queued.map(async ({ activity }) => (await federation.documents.find(activity, ann)).type))
  }
  const sync = () => events.publisher.sync({ owner: 'Ann', name: 'events' })
  const follow = async ({ id, document }) => {
    const signer = await store.write((transaction) => federation.peers.remember(transaction, document))
    await federation.inbox.receive({ signer, activity: { id: `${id}/follow`, type: 'Follow', actor: id, object: ann } })
  }
  await events.saved.save('Ann', 'events', { bytes: Buffer.from(query([feed, single], '<publish/>')) })
  await sync()
  await sync()
  t.strictSame(await sent(), [])
  await follow(peer.actor('fan'))
  t.strictSame(await sent(), ['Accept'], 'an earlier follower has had them')
  await follow(peer.actor('newcomer'))
  t.strictSame(await sent(), ['Accept', 'Create', 'Create'])
  list('Tea &amp; Cake|DESCRIPTION:New')
  await sync()
  t.strictSame(await sent(), ['Update', 'Update'], 'a place that 0.1.0 misread is corrected with no Note')
  list('Park')
  await sync()
  t.strictSame((await sent()).slice(-2), ['Create', 'Create'], 'but a move is told')
})
