import assert from 'node:assert/strict'
import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { ACTIVITY_JSON } from '../support/actors.js'
import { sendTo } from '../support/adapters.js'
import { icalendar, query } from '../support/calendars.js'
import { turnout as command } from '../support/command.js'
import { serveFiles } from '../support/feed-server.js'
import { temporaryFolder } from '../support/folder.js'
import { staged, startServer, startTurnout } from './federation/stage.js'
import { interleaved, rate, rateRow } from './load.js'

const [SOURCES, ENTRIES] = [12, 25]
const ROUNDS = 3
const BARE = fileURLToPath(new URL('federation/bare.js', import.meta.url))

function club(number) {
  const entry = (index) =>
    `UID:${number}-${index}|SUMMARY:Meeting ${index}|LOCATION:Room ${number}|DTSTART:20300${101 + index}T180000Z`
  return icalendar(Array.from({ length: ENTRIES }, (_, index) => entry(index)))
}

export default () =>
  staged(async (stage) => {
    const turnout = await startTurnout(stage)
    const run = async (...args) => assert.equal((await command([...args, '-c', turnout.config])).code, 0)
    const origin = await serveFiles(stage, { ...Array.from({ length: SOURCES }, (_, number) => club(number)) })
    const sources = Object.keys(origin.files).map((path) => origin.url + path)
    const file = join(temporaryFolder(), 'file')
    const save = (urls) => {
      writeFileSync(file, query(urls, '<filter><endDate after="now-30d"/></filter>'))
      return run('calendar', 'save', 'town', 'all', file)
    }
    await run('actor', 'create', 'town', '--name', 'Our town', '--summary', 'What is on')
    await save(sources)

    const handle = `acct:town@${new URL(turnout.url).host}`
    const requests = {
      "An actor's profile": { path: '/actors/town', headers: { accept: ACTIVITY_JSON } },
      WebFinger: { path: `/.well-known/webfinger?resource=${handle}`, headers: { accept: 'application/jrd+json' } },
      [`A saved calendar of ${SOURCES * ENTRIES} events`]: { path: '/calendars/town/all.ics' },
    }
    const ask = (url) => Promise.all(Object.values(requests).map((request) => sendTo(url, request)))
    const eventsIn = ({ text }) => text.match(/BEGIN:VEVENT/g).length
    const answers = await ask(turnout.url)
    const [profile, descriptor, calendar] = answers
    assert.deepEqual(
      [JSON.parse(profile.text).name, JSON.parse(descriptor.text).subject, eventsIn(calendar)],
      ['Our town', handle, SOURCES * ENTRIES],
    )
    const recorded = Object.values(requests).map(({ path }, index) => {
      const { date, connection, 'keep-alive': keepAlive, ...headers } = Object.fromEntries(answers[index].headers)
      return { path, headers, text: answers[index].text }
    })
    writeFileSync(file, JSON.stringify(recorded))
    const bare = await startServer(stage, [BARE, file])
    const texts = (all) => all.map(({ text }) => text)
    assert.deepEqual(texts(await ask(bare.url)), texts(answers))

    const rows = []
    for (const [work, { path, headers }] of Object.entries(requests)) {
      const side = (server) => () => rate(new URL(path, server.url).href, headers)
      const rates = await interleaved({ turnout: side(turnout), bare: side(bare) }, ROUNDS)
      rows.push(rateRow(`${work}, when nothing changed`, rates.turnout, 'bare node:http', rates.bare, 0.5))
    }

    // What another process changes must show in the very next answer.
    await run('actor', 'edit', 'town', '--name', 'Their town')
    await save(sources.slice(1))
    const [edited, , shorter] = await ask(turnout.url)
    assert.deepEqual([JSON.parse(edited.text).name, eventsIn(shorter)], ['Their town', (SOURCES - 1) * ENTRIES])
    await run('actor', 'delete', 'town')
    for (const { status } of await ask(turnout.url)) assert.ok(status === 404 || status === 410)
    return rows
  })
