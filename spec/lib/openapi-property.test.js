// Random JsonResources get random requests. The statuses that come back must be exactly those of the document.
import fc from 'fast-check'
import { Application, HttpError, JsonResource, openapi, operation } from 'turnout'
import { z } from 'zod'
import { overFetch } from '../support/adapters.js'
import { checkerFor, validity } from '../support/openapi.js'
import t from '../support/tap.js'

const ROW = { id: 1, title: 'a', secret: 'b', children: [{ title: 'c', secret: 'd', children: [] }] }
const Tree = z.object({
  title: z.string(),
  get children() {
    return z.array(Tree)
  },
})

/** Each callback's usual answer, and the one that it gives when the request's X-Say names it. */
const ANSWERS = {
  serviceAvailable: [true, false],
  rateLimited: [false, 5],
  malformedRequest: [false, true],
  isAuthorized: [true, false],
  forbidden: [false, true],
  find: [ROW, undefined],
  permits: [true, false],
  movedPermanently: [undefined, '/new'],
  movedTemporarily: [undefined, '/new'],
  previouslyExisted: [false, true],
  allowMissingPost: [false, true],
  multipleChoices: [false, true],
  preconditionRequired: [false, true],
  generateEtag: ['a', 'b'],
  lastModified: [new Date(0), new Date(2e12)],
  isConflict: [false, true],
  deleteCompleted: [true, false],
  cors: [undefined, { origins: '*' }],
}

async function* stalled() {
  await new Promise(() => {})
  yield ''
}

/** Ways to depart from a request that succeeds. */
const CHANGES = [
  ...[...Object.keys(ANSWERS), 'handler'].map((say) => ({ say })),
  ...[
    { accept: 'image/png' },
    { 'if-match': '"other"' },
    { 'if-match': '"a"' },
    { 'if-none-match': '*' },
    { 'if-modified-since': 'Sat, 01 Jan 2000 00:00:00 GMT' },
    { 'if-unmodified-since': 'Sat, 01 Jan 2000 00:00:00 GMT' },
    { 'content-type': 'text/plain' },
    { 'content-encoding': 'unknown' },
    { 'content-length': '9999999' },
    { 'content-range': 'bytes 0-1/2' },
    { range: 'bytes=0-1' },
    { range: 'bytes=999-' },
  ].map((headers) => ({ headers })),
  ...['{', '{"title":1}', stalled].map((body) => ({ body })),
  ...['one', '%ff'].map((id) => ({ id })),
  ...['?n=x', `?${'x'.repeat(9000)}`].map((query) => ({ query })),
]

const some = (options) => fc.record(options, { requiredKeys: [] })
const response = fc.constantFrom(z.object({ id: z.int() }), Tree, z.object({ tree: Tree.optional() }))
const common = {
  params: fc.constant(z.object({ id: z.coerce.number() })),
  query: fc.constant(z.object({ n: z.coerce.number().optional() })),
  anonymous: fc.boolean(),
  errors: fc.constantFrom([402], [409], [502]),
  response,
}
const write = { ...common, body: fc.constant(z.object({ title: z.string() })), location: fc.constant(() => '/1') }

const resources = fc.record({
  hasParameter: fc.boolean(),
  callbacks: fc.subarray(Object.keys(ANSWERS)),
  table: fc.record({
    GET: fc.record(common, { requiredKeys: ['response'] }),
    POST: some(write),
    PUT: some({ ...write, creates: fc.boolean() }),
    PATCH: some(write),
    DELETE: some(common),
  }),
  mixes: fc.array(fc.subarray(CHANGES, { maxLength: 4 }), { minLength: 15, maxLength: 15 }),
})

function classOf({ hasParameter, callbacks, table }) {
  const says = (resource, name) => resource.request.header('x-say').split(' ').includes(name)
  const operationFor = ({ params, ...options }) =>
    operation({ ...options, ...(hasParameter && params && { params }) }, (r) => {
      if (options.errors && says(r, 'handler')) throw new HttpError(options.errors[0])
      return ROW
    })
  class Random extends JsonResource {
    static operations = Object.fromEntries(Object.entries(table).map(([method, one]) => [method, operationFor(one)]))
  }
  for (const name of callbacks) {
    Random.prototype[name] = function () {
      return ANSWERS[name][Number(says(this, name))]
    }
  }
  return Random
}

function requestWith(method, changes, hasParameter) {
  const { id = '1', query = '', body = '{"title":"a"}' } = Object.assign({}, ...changes)
  const usual = { 'content-type': 'application/json', 'x-say': changes.map(({ say }) => say).join(' ') }
  const headers = Object.assign(usual, ...changes.map((change) => change.headers))
  return { method, path: `/${hasParameter ? id : ''}${query}`, headers, body: method === 'GET' ? undefined : body }
}

/** What the document and the answers disagree on. */
async function disagreements(resource) {
  const { hasParameter, mixes } = resource
  const app = new Application({ stallTimeout: 1 }).route(hasParameter ? '/:id' : '/', classOf(resource))
  const document = openapi(app, { info: { title: 'Random', version: '1' } })
  const [{ send }, faultsOf] = [await overFetch(app), checkerFor(document)]
  const whenMissing = CHANGES.filter(({ say }) => say).map((change) => [change, { say: 'find' }])
  const found = []
  for (const [name, { responses }] of Object.entries(Object.values(document.paths)[0])) {
    const seen = new Set()
    for (const changes of [[], ...CHANGES.map((change) => [change]), ...whenMissing, ...mixes]) {
      const { status, headers, text } = await send(requestWith(name.toUpperCase(), changes, hasParameter))
      seen.add(String(status))
      const described = text ? responses[status]?.content?.[headers.get('content-type')] : responses[status]
      const faults = !described ? ['not listed'] : text ? faultsOf(described.schema, JSON.parse(text)) : []
      if (!text && described?.content) faults.push('no content')
      if (faults.length > 0) found.push({ name, status, changes, faults })
    }
    for (const status of Object.keys(responses))
      if (!seen.has(status)) found.push({ name, status, faults: ['never seen'] })
  }
  return { found, document }
}

t.test('the document lists every status that comes back, and no other, and each body fits its schema', async (t) => {
  const samples = fc.sample(resources, { seed: 16, numRuns: 30, unbiased: true })
  for (const [index, resource] of samples.entries()) {
    const { found, document } = await disagreements(resource)
    t.strictSame(found.slice(0, 3), [], `overriding ${resource.callbacks.join(', ')}`)
    if (index < 3) t.strictSame(await validity(document), { valid: true })
  }
})
