import { brotliDecompressSync, gunzipSync } from 'node:zlib'
import { Application } from 'turnout'
import { GRAPH } from '#lib/graph/graph'
import { edgesOf } from '#lib/graph/node'
import { ADAPTERS } from '../support/adapters.js'
import t from '../support/tap.js'
import actions from './cases/actions.js'
import admission from './cases/admission.js'
import conditions from './cases/conditions.js'
import content from './cases/content.js'
import { Document } from './cases/document.js'
import negotiation from './cases/negotiation.js'

// A case is [behaviour, overrides of Document, request, status, expectations]. An override is a callback, or its answer.
// An expectation is one of the keys that `check` names, or else a response field, with null for one that is absent.
const CASES = [...admission, ...content, ...negotiation, ...conditions, ...actions]
const DECODERS = { gzip: gunzipSync, br: brotliDecompressSync }

/** Every case runs pruned with synchronous methods, and traced with asynchronous fields, which must come to the same. */
function subclass(overrides, traced) {
  const callbacks = Object.entries({ finishRequest: undefined, ...overrides }).map(([name, answer]) => [
    name,
    function (argument) {
      if (name === 'finishRequest') this.context.finished = true
      const call = () => (typeof answer === 'function' ? answer.call(this, argument) : answer)
      return traced ? Promise.resolve().then(call) : call()
    },
  ])
  class Subject extends Document {
    constructor(init) {
      super(init)
      if (traced) Object.assign(this, Object.fromEntries(callbacks))
    }
  }
  if (!traced) Object.assign(Subject.prototype, Object.fromEntries(callbacks))
  return Subject
}

function check(t, [behaviour, , , status, expected = {}], response, log) {
  const { text, json, written = [], provided, reported = /^$/, stallTimeout: _, ...fields } = expected
  const decode = DECODERS[response.headers?.get('content-encoding')]
  const body = decode ? String(decode(response.bytes)) : response.text
  const pairs = [
    ['status', response.status, status],
    ['written', JSON.stringify(log.written), JSON.stringify(written)],
    ['reported', log.reported.map(String).join(), reported],
    ['provided', log.provided, provided],
    ['text', body, text],
    ...Object.entries(fields).map(([name, value]) => [name, response.headers?.get(name), value]),
  ]
  const fits = (found, wanted) =>
    wanted === undefined || (wanted instanceof RegExp ? wanted.test(found ?? '') : found === wanted)
  t.strictSame(
    pairs.filter(([, found, wanted]) => !fits(found, wanted)),
    [],
    behaviour,
  )
  if (json) t.match(JSON.parse(body), json, `${behaviour}: the problem says why`)
}

const taken = new Set()

for (const [name, adapter] of Object.entries(ADAPTERS)) {
  for (const trace of [false, true]) {
    t.test(`through ${name}, ${trace ? 'traced and asynchronous' : 'pruned and synchronous'}`, async (t) => {
      for (const row of CASES) {
        const [, overrides, request, , { stallTimeout } = {}] = row
        const log = { written: [], provided: 0, reported: [] }
        const app = new Application({ trace, stallTimeout, onError: (error) => log.reported.push(error) })
        const { send, close } = await adapter(app.route('/', subclass(overrides, trace), log))
        check(t, row, await send(request).catch(() => ({ status: 'cut' })), log)
        if (trace) {
          const [{ path }] = JSON.parse((await send({ path: '/_trace', headers: { accept: 'application/json' } })).text)
          for (const { node, edge } of path) taken.add(`${node}.${edge}`)
        }
        await close()
      }
    })
  }
}

t.test('the cases take every edge of the graph', async (t) => {
  const edges = Object.entries(GRAPH).flatMap(([name, node]) => edgesOf(node).map(([edge]) => `${name}.${edge}`))
  t.strictSame(
    edges.filter((edge) => !taken.has(edge)),
    [],
  )
})
