// Times one side in a process of its own: its first merge, and then another that keeps nothing of the first's sources.
import { createHash } from 'node:crypto'
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { pathToFileURL } from 'node:url'
import { calendarsIn, YEAR } from './calendars.js'

const [side, folder] = process.argv.slice(2)

const SIDES = {
  async ours() {
    const { resolveConfig } = await import('#services/config/config')
    const { openStandalone } = await import('#bin/wiring/standalone')
    const config = resolveConfig({ limits: { events: 1_000_000, sources: 200 } })
    return async () => {
      const { prepare, runner } = openStandalone(config, pathToFileURL(join(folder, 'query.xml')))
      return (await runner.run(await prepare())).result.events
    }
  },
  async peer() {
    const { default: ical } = await import('../../peers/node-ical.js')
    const span = { from: new Date(YEAR.from), to: new Date(Date.parse(YEAR.to) - 1) }
    return () =>
      calendarsIn(folder)
        .flatMap((name) => Object.values(ical.sync.parseICS(readFileSync(join(folder, name), 'utf8'))))
        .filter(({ type }) => type === 'VEVENT')
        .flatMap((event) => ical.expandRecurringEvent(event, span))
  },
}

async function timed(run) {
  const began = performance.now()
  const events = await run()
  const milliseconds = performance.now() - began
  const lines = events.map(({ start, end, title, summary }) => `${Number(start)} ${Number(end)} ${title ?? summary}`)
  const digest = createHash('sha256').update(lines.sort().join('\n')).digest('hex')
  return { milliseconds, count: events.length, digest }
}

const run = await SIDES[side]()
console.log(JSON.stringify({ first: await timed(run), later: await timed(run) }))
