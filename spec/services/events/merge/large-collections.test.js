import fc from 'fast-check'
import { Pacer } from '#services/concurrency/pacer'
import { ordered } from '#services/events/merge/order'
import { END_OF_TIME, UTC } from '#services/time/zone'
import t from '../../../support/tap.js'

const SEED = 20270301
const YEAR_100 = Date.parse('0100-01-01T00:00:00Z')
const compare = (one, other) => (one < other ? -1 : one > other ? 1 : 0)

function plainlyOrdered(events, { order, max }) {
  const age = ({ published }) => (order === 'published' ? -(published ?? -Infinity) : 0)
  const start = ({ start, published }) => start ?? published ?? Infinity
  return events
    .toSorted((a, b) => compare(age(a), age(b)) || compare(start(a), start(b)) || compare(a.id, b.id))
    .slice(0, max)
}

async function agrees(events, filter) {
  const ids = (list) => JSON.stringify(list.map(({ id }) => id))
  return ids(await ordered(events, filter, UTC, new Pacer())) === ids(plainlyOrdered(events, filter))
}

t.test('a result is in the order that a plain sort gives', async (t) => {
  const time = fc.oneof(
    fc.constantFrom(undefined, 0, 1, -1, 2048, 2 ** 33, YEAR_100, END_OF_TIME),
    fc.integer({ min: YEAR_100, max: END_OF_TIME }),
  )
  const event = fc.record({ id: fc.string({ unit: 'binary', maxLength: 3 }), start: time, published: time })
  const events = fc.uniqueArray(event, { selector: ({ id }) => id, maxLength: 60, size: 'max' })
  const filter = fc.record({
    order: fc.constantFrom('start', 'published'),
    max: fc.option(fc.nat(70), { nil: undefined }),
  })
  await t.resolves(fc.assert(fc.asyncProperty(events, filter, agrees), { seed: SEED, numRuns: 300 }))

  const tied = Array.from({ length: 10_000 }, (_, index) => ({ id: `e${(index * 7919) % 10_007}`, start: 0 }))
  t.ok(await agrees(tied, { order: 'start' }), 'also where thousands start together')
})
