// Databases: sqlite, postgres
import { icalendar, query } from '../../support/calendars.js'
import { TestClock } from '../../support/clock.js'
import { serveFiles } from '../../support/feed-server.js'
import { stamp } from '../../support/publishing.js'
import { startServer } from '../../support/server.js'
import t from '../../support/tap.js'

const HOUR = 3_600_000
const clock = new TestClock('2027-03-01T12:00:00Z')
const { url, files } = await serveFiles(t)
let server = await startServer(t, { events: { ttl: 0 } }, { clock })
await server.services.federation.actors.create({ name: 'club' })

const FAIR = 'UID:fair|SUMMARY:Fair|DTSTART:20270417T090000Z'
const OTHER = 'UID:other|SUMMARY:Other|DTSTART:20270501T090000Z'

const save = (name, attributes = '') =>
  server.services.events.saved.save('club', name, {
    bytes: Buffer.from(query([`<source href="${url}${name}" ${attributes}/>`])),
  })

/** The stamps of each event, in the order of their starts. */
async function stampsOf(name) {
  const text = await (await fetch(`${server.url}calendars/club/${name}.ics`)).text()
  return text
    .split('BEGIN:VEVENT')
    .slice(1)
    .map((lines) =>
      ['DTSTAMP', 'LAST-MODIFIED', 'SEQUENCE'].map((key) => new RegExp(`\n${key}:(\\w+)`).exec(lines)?.[1]),
    )
}

const justNow = (sequence) => [stamp(clock.now() - 10_000), stamp(clock.now() - 10_000), String(sequence)]

for (const [name, own] of [
  ['missing', ''],
  ['constant', '|LAST-MODIFIED:20200101T000000Z'],
  ['future', '|LAST-MODIFIED:20400101T000000Z'],
]) {
  t.test(`stamps advance with each change, where the source's own are ${name}`, async (t) => {
    await save(name)
    const untouched = justNow(0)
    const earlier = FAIR.replace('0417', '0410')
    for (const [lines, sequence] of [
      [FAIR, 0],
      [`${FAIR}|LOCATION:Green`, 0],
      [FAIR, 0],
      [earlier, 1],
      [`${earlier}|STATUS:CANCELLED`, 2],
      [`${FAIR}|SEQUENCE:7`, 7],
      [earlier, 8],
    ]) {
      files[name] = icalendar([lines + own, OTHER])
      t.strictSame(await stampsOf(name), [justNow(sequence), untouched], lines)
      clock.advance(HOUR)
    }
  })
}

t.test('a new prefix advances the stamps, and so does its removal', async (t) => {
  files.prefixed = icalendar([FAIR])
  for (const attributes of ['', 'prefix="[Hall] "', '']) {
    clock.advance(60_000)
    await save('prefixed', attributes)
    t.strictSame(await stampsOf('prefixed'), [justNow(0)])
  }
})

t.test('changes within one second advance too, and stay out of the future', async (t) => {
  await save('quick')
  for (const count of [0, 1, 2]) {
    files.quick = icalendar([`${FAIR}|LOCATION:Room ${count}`])
    t.equal((await stampsOf('quick'))[0][0], stamp(clock.now() - 10_000 + count * 1000))
  }
})

t.test('stamps outlast an absence and a restart, and go with their calendar', async (t) => {
  await save('kept')
  files.kept = icalendar([FAIR, OTHER])
  await stampsOf('kept')
  clock.advance(HOUR)
  const moved = icalendar([FAIR.replace('T09', 'T10'), OTHER])
  files.kept = moved
  const before = await stampsOf('kept')
  files.kept = icalendar([OTHER])
  t.strictSame(await stampsOf('kept'), before.slice(1))
  await server.close()
  clock.advance(48 * HOUR)
  server = await startServer(t, server.settings, { clock })
  files.kept = moved
  t.strictSame([await stampsOf('kept'), before[0][2]], [before, '1'])
  await server.services.events.saved.delete('club', 'kept')
  const rows = server.services.store.sql.selectFrom('calendar_stamps').select('name').where('name', '=', 'kept')
  t.strictSame(await rows.execute(), [])
})
