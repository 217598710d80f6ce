import assert from 'node:assert/strict'
import { Readable } from 'node:stream'
import fc from 'fast-check'
import { Application, accepted, created, ok, Resource, represent, seeOther, weak } from 'turnout'
import { ADAPTERS } from '../support/adapters.js'
import t from '../support/tap.js'

const SEED = 9110
const DATE = 'Wed, 04 Mar 2020 05:06:07 GMT'
const METHODS = ['GET', 'PUT', 'POST', 'PATCH', 'DELETE', 'QUERY']

const rarely = (value, usual) =>
  fc.oneof({ weight: 1, arbitrary: fc.constant(value) }, { weight: 15, arbitrary: fc.constant(usual) })
const text = fc.string({ unit: 'binary', maxLength: 8 })

/** A resource, as the answers that it gives. */
const resources = fc.record({
  answers: fc.record({
    serviceAvailable: rarely(false, true),
    cors: fc.constantFrom(undefined, { origins: '*' }, { origins: ['https://a.example'], credentials: true }),
    allowedMethods: fc.oneof(fc.constant(METHODS), fc.subarray(METHODS)),
    rateLimited: rarely(3, false),
    isAuthorized: rarely(false, true),
    forbidden: rarely(true, false),
    maxBodyBytes: fc.constantFrom(1000, 3),
    resourceExists: fc.constantFrom(true, true, true, false),
    movedPermanently: fc.oneof(fc.constant(undefined), text),
    previouslyExisted: fc.boolean(),
    allowMissingPost: fc.boolean(),
    languagesProvided: fc.subarray(['en', 'fr-CA']),
    multipleChoices: rarely(true, false),
    preconditionRequired: rarely(true, false),
    generateEtag: fc.oneof(fc.constantFrom('a', weak('a'), undefined), text),
    lastModified: fc.constantFrom(undefined, new Date(DATE)),
    isConflict: rarely(true, false),
    deleteCompleted: fc.boolean(),
  }),
  types: fc.shuffledSubarray(['text/plain', 'application/json', 'image/png']),
  ranges: fc.subarray(['*/*', 'text/*', 'application/*+json']),
  content: fc.constantFrom(
    () => '',
    () => 'é'.repeat(6),
    () => Buffer.alloc(2000),
    () => Readable.from(['a', 'b']),
  ),
  outcome: fc.constantFrom(undefined, ok(1), created('/x'), accepted(), seeOther('/x'), represent()),
  isAsync: fc.boolean(),
})

const FIELDS = {
  accept: ['*/*', 'text/*;q=0.5', 'application/json', 'text/plain;q=0'],
  'accept-language': ['fr', '*', 'en;q=0'],
  'accept-encoding': ['gzip', 'br', '*;q=0', 'identity;q=0'],
  'content-type': ['text/plain', 'text/plain; charset=utf-16', 'application/ld+json', 'text/*'],
  'content-encoding': ['identity', 'gzip'],
  'content-digest': ['sha-256=:AAAA:', 'md5=:AAAA:'],
  'if-match': ['*', '"a"', 'W/"a"'],
  'if-none-match': ['*', '"a"', '"b"'],
  'if-modified-since': [DATE],
  'if-unmodified-since': [DATE, DATE.replace('04', '03')],
  'if-range': ['"a"', DATE],
  range: ['bytes=0-3', 'bytes=-1', 'bytes=99999999999999999999999-'],
  origin: ['https://a.example', 'null'],
  'access-control-request-method': ['PUT'],
  'access-control-request-headers': ['x-a'],
}

/** A sensible value, one with junk spliced in, or junk alone. */
function valuesLike(sensible) {
  const junk = fc
    .array(
      fc.oneof(
        fc.constantFrom(...',;="/*-\\ ', 'q=', 'W/', 'bytes=', '; charset=', '__proto__', 'constructor'),
        fc
          .integer({ min: 33, max: 255 })
          .filter((code) => code !== 127)
          .map(String.fromCharCode),
      ),
    )
    .map((parts) => parts.join(''))
  const plain = fc.constantFrom(...sensible)
  const spliced = fc
    .tuple(plain, fc.nat(20), junk)
    .map(([value, at, junk]) => value.slice(0, at) + junk + value.slice(at))
  return fc.oneof(plain, plain, spliced, junk)
}

const requests = fc.record({
  method: fc.constantFrom(...METHODS, 'GET', 'OPTIONS'),
  fields: fc.array(
    fc.oneof(...Object.entries(FIELDS).map(([name, values]) => fc.tuple(fc.constant(name), valuesLike(values)))),
    { maxLength: 5 },
  ),
  body: fc.uint8Array({ maxLength: 6 }),
})

function classOf({ answers, types, ranges, content, outcome, isAsync }, state) {
  const act = () => {
    state.changed = true
    return outcome
  }
  const all = {
    ...answers,
    contentTypesProvided: Object.fromEntries(types.map((type) => [type, content])),
    contentTypesAccepted: Object.fromEntries(ranges.map((range) => [range, (body) => body.text().then(act)])),
  }
  class Random extends Resource {
    deleteResource = act
  }
  for (const [name, answer] of Object.entries(all)) Random.prototype[name] = isAsync ? async () => answer : () => answer
  return Random
}

/** The fields that the engine, and not the connection, is answerable for. */
const fieldsOf = ({ headers }) =>
  [...headers].filter(([name]) => !/^(date|connection|keep-alive|transfer-encoding)$/.test(name))

for (const [name, numRuns] of [
  ['fetch', 2000],
  ['listen', 500],
]) {
  t.test(`random requests to random resources hold HTTP's invariants, through ${name}`, async (t) => {
    const reported = []
    const app = new Application({ onError: (error) => reported.push(error) })
    const { send, close } = await ADAPTERS[name](app)
    t.teardown(close)
    const statuses = new Set()
    let count = 0

    const holds = async (resource, { method, fields, body }) => {
      const state = { changed: false }
      const path = `/${count++}`
      app.route(path, classOf(resource, state))
      const request = { method, path, headers: Object.fromEntries(fields), body: method === 'GET' ? undefined : body }
      const response = await send(request)
      const { status, headers, bytes } = response
      statuses.add(status)

      assert.deepEqual(reported.splice(0), [])
      assert.notEqual(status, 500)
      if (status === 204 || status === 304) assert.deepEqual([bytes.length, headers.get('content-length')], [0, null])
      if (headers.has('content-length')) assert.equal(Number(headers.get('content-length')), bytes.length)
      if (status === 405) assert.ok(!headers.get('allow').split(', ').includes(method))
      if (status === 401) assert.ok(headers.has('www-authenticate'))
      if (status === 206) assert.ok(headers.has('content-range') && !headers.has('content-encoding'))
      if (status >= 400) assert.match(response.text, new RegExp(`"status":${status},|<h1>${status} `))
      if (method !== 'QUERY')
        assert.equal(state.changed, method !== 'GET' && method !== 'OPTIONS' && (status < 300 || status === 303))
      // Range is defined for GET alone, and a 405 names its method.
      if (method === 'GET' && ![206, 416, 405].includes(status)) {
        const head = await send({ ...request, method: 'HEAD' })
        assert.deepEqual([head.status, fieldsOf(head), head.text], [status, fieldsOf(response), ''])
      }
    }
    await fc.assert(fc.asyncProperty(resources, requests, holds), { seed: SEED, numRuns, includeErrorInReport: true })
    t.strictSame(
      [200, 201, 204, 304, 400, 404, 405, 406, 412, 413, 415].filter((status) => !statuses.has(status)),
      [],
      'and reach far',
    )
  })
}
