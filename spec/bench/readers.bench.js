// How the readers of tables and pages grow with their input, and for how long they hold up other requests.
import assert from 'node:assert/strict'
import { monitorEventLoopDelay } from 'node:perf_hooks'
import { readCalendar } from '#services/events/readers/read-calendar'
import { linkedCalendar } from '#services/events/sources/linked-calendar'
import { figure, interleaved, median } from './load.js'

const [SMALL, LARGE, MOST] = [3000, 30_000, 12]

const repeat = (count, part) => Array.from({ length: count }, (_, index) => part(index))
const script = (data) => `<script type="application/ld+json">${JSON.stringify(data)}</script>`
const event = (index) => ({
  '@type': 'Event',
  name: `Talk ${index}`,
  startDate: '2027-03-13T19:00:00Z',
  location: 'Hall',
})

async function read(bytes, count) {
  const calendar = await readCalendar(bytes, { timeZone: 'Europe/Paris', maxOccurrences: 1 })
  assert.equal((await calendar.events({ from: 0, to: Infinity })).events.length, count)
}

async function follow(bytes) {
  assert.equal((await linkedCalendar({ bytes, base: new URL('https://club.example/') })).pathname, '/club.ics')
}

const WORK = [
  [
    'rows of CSV',
    (count) => `Title;Date;Time;Place\n${repeat(count, (index) => `Talk ${index};13/03/2027;7-9pm;"Hall"`).join('\n')}`,
    read,
  ],
  ['schema.org events in one script', (count) => `<html>${script(repeat(count, event))}`, read],
  [
    'schema.org events in a script each',
    (count) => `<html>${repeat(count, (index) => script(event(index))).join('')}`,
    read,
  ],
  [
    'links in nested elements',
    (count) =>
      `<html>${repeat(count, (index) => `<div><a href="/news/${index}">News</a>`).join('')}<a href="club.ics">`,
    follow,
  ],
]

export default async () => {
  const rows = []
  for (const [name, write, run] of WORK) {
    const timed = (count) => {
      const bytes = Buffer.from(write(count))
      return async () => {
        const start = performance.now()
        await run(bytes, count)
        return performance.now() - start
      }
    }
    const sides = { small: timed(SMALL), large: timed(LARGE) }
    const pauses = monitorEventLoopDelay({ resolution: 1 })
    pauses.enable()
    const taken = await interleaved(sides)
    pauses.disable()
    const ratio = median(taken.large) / median(taken.small)
    rows.push({
      work: `Reading ${LARGE.toLocaleString('en')} ${name}`,
      ours: `${figure(taken.large, ' ms')}, with 99% of pauses under ${Math.ceil(pauses.percentile(99) / 1e6)} ms`,
      peer: `a tenth of them ${figure(taken.small, ' ms')}`,
      ratio: `${ratio.toFixed(1)}× as long`,
      target: `at most ${MOST}×`,
      reached: ratio <= MOST,
    })
  }
  return rows
}
