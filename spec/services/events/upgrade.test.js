// spec/fixtures/record-untidy.js makes the data, with a release that corrected nothing.
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import Sqlite from 'better-sqlite3'
import { createApplication } from '#bin/routes'
import { openServices } from '#bin/wiring/services'
import { resolveConfig } from '#services/config/config'
import { sqliteSettings } from '../../support/store.js'
import t from '../../support/tap.js'
import { answerFrom, CALENDAR, clock, ROOT, SETTINGS, uidsIn } from '../../support/untidy-town.js'

const recorded = JSON.parse(readFileSync(new URL('../../fixtures/untidy-0.1.0.json', import.meta.url), 'utf8'))

async function upgraded(t) {
  const database = sqliteSettings()
  new Sqlite(join(database.storage_root, 'turnout.db')).exec(`begin; ${recorded.database.join(';\n')}; commit`).close()
  const services = await openServices(resolveConfig({ ...database, ...SETTINGS }), clock)
  t.teardown(() => services.close())
  const files = { ...recorded.files }
  answerFrom(services, files)
  const sync = async () =>
    (await services.events.publisher.sync(CALENDAR)).activities.map(({ type, title }) => `${type} ${title}`)
  const edit = (change) => (files['hall.ics'] = change(files['hall.ics']))
  return { app: createApplication(services), sync, edit }
}

t.test('corrections send followers nothing, and change no UID', async (t) => {
  const { app, sync } = await upgraded(t)
  const get = async (path) =>
    (await app.fetch(new Request(ROOT + path, { headers: { accept: 'application/json' } }))).json()
  t.equal(recorded.posts.length, 13)
  t.strictSame([await sync(), await sync()], [[], []])
  t.equal((await get('actors/town/outbox')).totalItems, 13)

  const uids = await uidsIn(app)
  t.strictSame(
    recorded.uids.filter((uid) => !uids.includes(uid)),
    [],
  )
  const { events } = await get('calendars/town/events.json')
  const titles = (list) => list.map(({ title }) => title).sort()
  t.strictSame(titles(events.filter(({ id }) => !recorded.uids.includes(id))), ['Glass', 'Training', '[Club] Band'])
  t.strictSame(titles(events.filter(({ start }) => /^2027-02-1[1-3]/.test(start))), [
    'Grünschnitt',
    'Quiz',
    'Wheels & Waves',
  ])
  t.equal(events.find(({ title }) => title === 'School closed').allDay, true)
})

t.test('a real change to a corrected event is sent, before or after the first sync', async (t) => {
  const { sync, edit } = await upgraded(t)
  edit((text) => text.replace('Bring seeds.', 'Bring bulbs.'))
  t.strictSame(await sync(), ['Update Seed swap'])
  edit((text) => text.replace('SUMMARY:Training', 'SUMMARY:Training\r\nfor juniors'))
  t.strictSame(await sync(), ['Update Training\nfor juniors'])
})

t.test('events that share an id and a start keep their posts when they change places', async (t) => {
  const { sync, edit } = await upgraded(t)
  edit((text) => text.replaceAll('20270405', '20270225'))
  t.strictSame((await sync()).sort(), ['Create Glass', 'Create Paper'])
  edit((text) => text.replace(/Paper|Glass/g, (title) => (title === 'Paper' ? 'Glass' : 'Paper')))
  t.strictSame(await sync(), [])
})
