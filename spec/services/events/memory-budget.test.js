import { setFlagsFromString } from 'node:v8'
import { runInNewContext } from 'node:vm'
import t from 'tap'
import { MemoryBudget } from '#services/events/memory-budget'
import { until } from '../../support/until.js'

setFlagsFromString('--expose-gc')
const collectGarbage = runInNewContext('gc')

const MiB = 2 ** 20
const budget = () => new MemoryBudget({ document_bytes: 1000, feed_bytes: 32 * MiB, events: 1000 }, 480 * MiB)

t.test('a source counts once, until the last query that holds it ends', async (t) => {
  const shared = budget()
  await shared.holding(['a', 'b'], async () => {
    await shared.holding(['a'], async () => shared.claim('a', 30 * MiB))
    shared.claim('a', 30 * MiB)
    shared.claim('b', 6 * MiB)
    t.throws(() => shared.claim('b', 6 * MiB + 1), { message: /the 36 MiB/ })
  })
  t.throws(() => shared.claim('a', 1), { kind: 'unavailable' }, 'no one wants it any more')
  await t.resolves(shared.holding(['c'], async () => shared.claim('c', 36 * MiB)))
})

t.test('only a query that would fit alone is told to try again', async (t) => {
  const shared = budget()
  const never = { kind: 'invalid', message: /even alone: use fewer or smaller sources/ }
  const later = { kind: 'unavailable', message: /try again/ }
  const claim = (keys, options) =>
    shared.holding(keys, async () => keys.map((key) => shared.claim(key, 20 * MiB)), options)
  await t.rejects(claim(['a', 'b']), never)
  const withLongText = () => claim(['a'], { queryBytes: 2 * MiB })
  await t.rejects(shared.holdingQuery(2 * MiB, withLongText), never)
  await shared.holding(['other'], async () => {
    shared.claim('other', 20 * MiB)
    await t.rejects(claim(['a']), later)
  })
  await shared.holding(['b'], () => t.rejects(claim(['a', 'b']), later, 'a smaller query shares the download'))
})

t.test('a saved calendar has room while strangers take all that they may', async (t) => {
  const shared = budget()
  const saved = (bytes) => shared.holding(['saved'], async () => shared.claim('saved', bytes), { isSaved: true })
  await shared.holding(['stranger'], async () => {
    shared.claim('stranger', 36 * MiB)
    await t.resolves(saved(4 * MiB))
    await t.rejects(saved(4 * MiB + 1), { message: /the 40 MiB/ })
  })
})

t.test('jobs take turns, one that finishes a query first, and a failure passes the turn on', async (t) => {
  const shared = budget()
  const order = []
  const job = (name) => async () => {
    order.push(`${name} starts`)
    await null
    order.push(`${name} ends`)
    throw new Error(name)
  }
  await Promise.allSettled([
    shared.runJob(job('a')),
    shared.runJob(job('b')),
    shared.runJob(job('c'), { finishes: true }),
  ])
  t.strictSame(order, ['a starts', 'a ends', 'c starts', 'c ends', 'b starts', 'b ends'])
})

t.test('caches are emptied before a job only where the heap is tight', async (t) => {
  const emptied = []
  for (const heap of [MiB, 8192 * MiB]) {
    const shared = new MemoryBudget({ document_bytes: 1000, feed_bytes: MiB, events: 1000 }, heap)
    shared.onPressure(() => emptied.push(heap))
    await shared.runJob(async () => {})
  }
  t.strictSame(emptied, [MiB])
})

t.test('large results are refused while too many are unread, and only until then', async (t) => {
  const shared = new MemoryBudget({ document_bytes: 1000, feed_bytes: MiB, events: 1000 }, 3 * MiB)
  const unread = [Buffer.alloc(2 * MiB), Buffer.alloc(2 * MiB)]
  for (const body of unread) shared.admitOutput(body)
  const another = () => shared.admitOutput(Buffer.alloc(2 * MiB))
  t.throws(another, { kind: 'unavailable', message: /more than 3 MiB/ })
  t.doesNotThrow(() => shared.admitOutput(Buffer.alloc(MiB)), 'a small one passes')
  unread.length = 0
  await t.resolves(
    until(() =>
      Promise.resolve()
        .then(() => collectGarbage())
        .then(another)
        .then(
          () => true,
          () => false,
        ),
    ),
  )
})
