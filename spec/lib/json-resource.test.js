import { type } from 'arktype'
import { Application, accepted, HttpError, JsonResource, operation } from 'turnout'
import { z } from 'zod'
import { overFetch } from '../support/adapters.js'
import t from '../support/tap.js'

const Title = z.object({ title: z.string() })

/** A class with this table and these methods. */
function classWith(operations, methods = {}) {
  class Thing extends JsonResource {
    static operations = operations
  }
  Object.assign(Thing.prototype, methods)
  return Thing
}

async function serve(operations, methods, { pattern = '/:id', ...options } = {}) {
  const errors = []
  const app = new Application({ onError: (error) => errors.push(error.message), ...options })
  const { send } = await overFetch(app.route(pattern, classWith(operations, methods)))
  const ask = (method, path, value, headers) =>
    send({ method, path, body: JSON.stringify(value), headers: { 'content-type': 'application/json', ...headers } })
  return { ask, send, errors }
}

t.test('a handler gets the parsed parameters, query and body, and each fails with its own status', async (t) => {
  const schemas = { params: z.object({ id: z.coerce.number() }), query: z.object({ n: z.coerce.number().default(1) }) }
  const { ask } = await serve({
    PUT: operation({ ...schemas, body: Title, response: z.unknown() }, (_, input) => input),
  })
  t.strictSame(JSON.parse((await ask('PUT', '/07', { title: 'a', other: 1 })).text), {
    params: { id: 7 },
    query: { n: 1 },
    body: { title: 'a' },
  })
  t.equal((await ask('PUT', '/seven', { title: 'a' })).status, 404)
  t.equal((await ask('PUT', '/7?n=x', { title: 'a' })).status, 400)
  t.equal((await ask('PUT', '/7', { title: 1 })).status, 422)
  t.equal((await ask('GET', '/7')).headers.get('allow'), 'PUT, OPTIONS')
})

t.test('members that the response does not name are not sent', async (t) => {
  const person = { name: 'a', hash: 'secret' }
  const Person = type({ name: 'string' })
  const tree = type.module({ node: { name: 'string', 'children?': 'node[]' } })
  for (const [name, response, result, expected] of [
    ['zod', z.object({ by: z.object({ name: z.string() }) }), { by: person, hash: 'x' }, { by: { name: 'a' } }],
    ['ArkType, which keeps them itself', type({ by: Person }), { by: person, hash: 'x' }, { by: { name: 'a' } }],
    ['in a list', Person.array(), [person], [{ name: 'a' }]],
    ['in a tuple', type([Person, 'number']), [person, 1], [{ name: 'a' }, 1]],
    ['in a record', type({ '[string]': Person }), { one: person }, { one: { name: 'a' } }],
    ['in a recursive schema', tree.node, { ...person, children: [person] }, { name: 'a', children: [{ name: 'a' }] }],
    [
      'that only another branch of a union names',
      type({ kind: '"own"', email: 'string' }).or({ kind: '"public"' }),
      { kind: 'public', email: 'a@example.org' },
      { kind: 'public' },
    ],
    ['beside a Date', type({ at: 'Date' }), { at: new Date(0), hash: 'x' }, { at: '1970-01-01T00:00:00.000Z' }],
    ['unless the schema is open on purpose', z.looseObject({ name: z.string() }), person, person],
    ['and a string is JSON too', z.string(), 'a "b"', 'a "b"'],
    ['as is null', z.null(), null, null],
  ]) {
    const answer = operation({ response }, () => result)
    const { ask } = await serve({ GET: answer, POST: answer })
    for (const method of ['GET', 'POST']) t.strictSame(JSON.parse((await ask(method, '/1')).text), expected, name)
  }
})

t.test('a result that does not fit its schema is 500, and the log says why', async (t) => {
  const { ask, errors } = await serve({ GET: operation({ response: Title }, () => ({ title: 1 })) })
  t.equal((await ask('GET', '/1')).status, 500)
  t.match(errors.join(), /^The result of GET of Thing does not fit its response\. title: /)
})

t.test('the status of a write', async (t) => {
  const row = () => ({ title: 'a' })
  const location = ({ title }, r) => `/${r.params.id}/${title}`
  for (const [method, path, options, handle, expected] of [
    ['POST', '/here', {}, row, [204, null, '']],
    ['POST', '/here', { response: Title }, row, [200, null, '{"title":"a"}']],
    ['POST', '/here', { location }, row, [201, '/here/a', '']],
    ['POST', '/here', {}, () => accepted(), [202, null, '']],
    ['DELETE', '/here', { response: Title }, row, [200, null, '{"title":"a"}']],
    ['PUT', '/here', { creates: true, location }, row, [204, null, '']],
    ['PUT', '/new', { creates: true, response: Title }, row, [201, null, '{"title":"a"}']],
  ]) {
    const find = {
      find() {
        return this.params.id === 'here' ? {} : undefined
      },
    }
    const { status, headers, text } = await (await serve({ [method]: operation(options, handle) }, find)).ask(
      method,
      path,
    )
    t.strictSame([status, headers.get('location'), text], expected)
  }
})

t.test('no handler runs for a client that is refused, with or without tracing', async (t) => {
  const found = { find: () => ({ author: 'editor' }) }
  const missing = { find: () => undefined }
  const denies = { permits: () => false }
  for (const [name, method, options, methods, status] of [
    ['not authorised', 'PUT', {}, { isAuthorized: () => false }, 401],
    ['not permitted', 'DELETE', {}, { ...found, permits: async () => false }, 403],
    ['anonymous, and not permitted', 'GET', { anonymous: true }, { isAuthorized: () => false, ...denies }, 403],
    ['a QUERY', 'QUERY', { body: z.unknown() }, denies, 403],
    ['a PUT to nothing', 'PUT', {}, missing, 404],
    ['null, as a database gives it', 'PUT', {}, { find: () => null }, 404],
    ['a PUT to what is gone', 'PUT', {}, { ...missing, previouslyExisted: () => true }, 410],
    ['a PUT that would create', 'PUT', { creates: true }, { ...missing, ...denies }, 403],
    ['a POST to nothing', 'POST', {}, { ...missing, allowMissingPost: () => true, ...denies }, 403],
    [
      'a check that reads a missing row',
      'PUT',
      { creates: true },
      {
        ...missing,
        permits() {
          return this.found.author === this.user
        },
      },
      500,
    ],
    ['an answer that is merely truthy', 'PUT', {}, { permits: () => 'no' }, 500],
    ['an error that is returned', 'PUT', {}, { permits: () => new HttpError(402) }, 402],
  ]) {
    for (const trace of [false, true]) {
      let ran = false
      const table = { [method]: operation({ ...options, response: z.unknown() }, () => (ran = true)) }
      const { ask } = await serve(table, methods, { trace })
      t.strictSame([(await ask(method, '/1', method === 'GET' ? undefined : {})).status, ran], [status, false], name)
    }
  }
})

t.test('an anonymous operation still learns who is there, and leaves the others closed', async (t) => {
  const who = (r) => r.user ?? 'nobody'
  const { ask } = await serve(
    { GET: operation({ anonymous: true, response: z.string() }, who), POST: operation({}, who) },
    {
      isAuthorized() {
        this.user = this.request.header('authorization')
        return this.user !== undefined
      },
    },
  )
  t.equal((await ask('GET', '/1')).text, '"nobody"')
  t.equal((await ask('HEAD', '/1')).status, 200)
  t.equal((await ask('GET', '/1', undefined, { authorization: 'editor' })).text, '"editor"')
  t.equal((await ask('POST', '/1')).status, 401)
})

t.test('find() runs inside the lock, so no update is lost, however the address is spelt', async (t) => {
  let row = { count: 0 }
  const add = async (r) => {
    await new Promise(setImmediate)
    row = { count: r.found.count + 1 }
  }
  const { ask } = await serve(
    { PATCH: operation({ params: z.object({ id: z.coerce.number() }) }, add) },
    { find: () => row },
  )
  await Promise.all(['/1', '/01', '/1.0', '/1', '/001'].map((path) => ask('PATCH', path)))
  t.strictSame(row, { count: 5 })
})

t.test('writes to a route with no parameters share a lock only to protect a validator', async (t) => {
  for (const [methods, locks] of [
    [{}, 2],
    [{ generateEtag: () => 'a' }, 1],
    [{ lastModified: () => new Date(0) }, 1],
  ]) {
    const keys = new Set()
    const lock = (key, run) => keys.add(key) && run()
    const { ask } = await serve({ PUT: operation({}, () => {}) }, methods, { pattern: '/user', lock })
    await Promise.all([ask('PUT', '/user'), ask('PUT', '/user')])
    t.equal(keys.size, locks)
  }
})

t.test('a subclass can also accept CSV and provide HTML, behind the same check', async (t) => {
  const taken = []
  class Table extends JsonResource {
    static operations = {
      GET: operation({ response: Title }, () => ({ title: 'a' })),
      PUT: operation({ body: Title }, () => {}),
    }
    permits() {
      return this.params.id === 'mine'
    }
    contentTypesProvided() {
      return { ...super.contentTypesProvided(), 'text/html': () => '<h1>a</h1>' }
    }
    contentTypesAccepted(method) {
      return { ...super.contentTypesAccepted(method), 'text/csv': async (body) => taken.push(await body.text()) }
    }
  }
  const { send } = await overFetch(new Application().route('/:id', Table))
  t.equal((await send({ path: '/mine', headers: { accept: 'text/html' } })).text, '<h1>a</h1>')
  t.equal((await send({ path: '/mine' })).text, '{"title":"a"}')
  const csv = (path) => send({ method: 'PUT', path, body: path, headers: { 'content-type': 'text/csv' } })
  t.strictSame([(await csv('/mine')).status, (await csv('/yours')).status, taken], [204, 403, ['/mine']])
})

t.test('a mistake is told when the route is added, with what to write', async (t) => {
  const read = operation({ response: Title }, () => {})
  const adding = (operations, methods) => () => new Application().route('/', classWith(operations, methods))
  for (const [mistake, message] of [
    [adding({}), /Thing has no operations: write static operations/],
    [adding({ get: read }), /write GET/],
    [adding({ HEAD: read }), /the engine answers that method/],
    [adding({ GET: () => {} }), /write operation\(/],
    [adding({ GET: operation({}, () => {}) }), /give it a response/],
    [adding({ DELETE: operation({ body: Title }, () => {}) }), /give it a query/],
    [adding({ POST: operation({ creates: true }, () => {}) }), /give it a location/],
    [adding({ GET: read }, { resourceExists: () => true, permits: () => false }), /write find\(\) instead/],
    [() => operation({ responses: Title }, () => {}), /no option responses: write one of/],
    [() => operation({ body: { title: z.string() } }, () => {}), /body of operation\(\) is no Standard Schema/],
    [() => operation(() => {}), /takes its options, and then a handler/],
  ]) {
    t.throws(mistake, message)
  }
})
