import assert from 'node:assert/strict'
import { fileURLToPath } from 'node:url'
import { sendTo } from '../support/adapters.js'
import { AUTHORIZATION, GREETING, ITEMS } from './engine/data.js'
import { interleaved, median, rate, rateRow, startPinned } from './load.js'

const ASKING = { authorization: AUTHORIZATION, accept: 'application/json, text/plain, */*' }
const ITEM = JSON.stringify(ITEMS.get('42'))

const WORK = [
  ['Plain JSON GET', 1, { path: '/hello' }, [200, JSON.stringify(GREETING)]],
  [
    'GET with a parameter, a bearer check, negotiation and an ETag',
    1.1,
    { path: '/items/42', headers: ASKING },
    [200, ITEM],
  ],
  ['The same, ending in 304', 1.1, { path: '/items/42', headers: { ...ASKING, 'if-none-match': '"v42"' } }, [304, '']],
  [
    'A JsonResource GET, whose response schema leaves a member out',
    0.9,
    { path: '/rows/42' },
    [200, JSON.stringify({ ...ITEMS.get('42'), version: undefined })],
    ['Fastify'],
  ],
]

/** Each side must really make the checks that it is timed for. */
const REFUSALS = [
  [{ path: '/items/42' }, 401],
  [{ path: '/items/none', headers: ASKING }, 404],
  [{ path: '/items/42', headers: { ...ASKING, accept: 'image/png' } }, 406],
]

export default async function engineBenchmark() {
  const servers = {}
  try {
    for (const name of ['Turnout', 'Fastify', 'Hono']) {
      servers[name] = await startPinned([fileURLToPath(new URL(`engine/${name.toLowerCase()}.js`, import.meta.url))])
    }
    const rows = []
    for (const [work, least, request, expected, peers = ['Fastify', 'Hono']] of WORK) {
      const sides = {}
      for (const name of ['Turnout', ...peers]) {
        const { url } = servers[name]
        const { status, text } = await sendTo(url, request)
        assert.deepEqual([name, status, text], [name, ...expected])
        sides[name] = () => rate(new URL(request.path, url).href, request.headers)
      }
      const samples = await interleaved(sides)
      const [faster] = peers.toSorted((a, b) => median(samples[b]) - median(samples[a]))
      rows.push(rateRow(work, samples.Turnout, faster, samples[faster], least))
    }
    for (const [name, { url }] of Object.entries(servers)) {
      for (const [request, status] of REFUSALS) assert.equal((await sendTo(url, request)).status, status, name)
    }
    return rows
  } finally {
    await Promise.all(Object.values(servers).map(({ stop }) => stop()))
  }
}
