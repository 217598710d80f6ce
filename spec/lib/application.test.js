import { setImmediate as nextTurn } from 'node:timers/promises'
import { gunzipSync } from 'node:zlib'
import { exportJWK, generateKeyPair, SignJWT } from 'jose'
import { Application, bearerJwt, Resource } from 'turnout'
import { CALLBACKS } from '#lib/graph/defaults'
import { prune } from '#lib/graph/prune'
import { ADAPTERS, overFetch } from '../support/adapters.js'
import { serve } from '../support/loopback.js'
import t from '../support/tap.js'

class Where extends Resource {
  contentTypesProvided() {
    return { 'application/json': () => [this.context, this.params] }
  }
}

/** A versioned text whose every step gives other requests a turn. */
class Counter extends Resource {
  allowedMethods = () => ['GET', 'PUT', 'POST']
  generateEtag = () => nextTurn(String(this.context.version))
  contentTypesProvided = () => ({ 'text/plain': () => 'x'.repeat(2000), 'application/json': () => ({}) })
  languagesProvided = () => ['en', 'fr']
  contentTypesAccepted = () => ({ '*/*': () => nextTurn().then(() => this.context.version++) })
}

const clientOf = async (app) => (await overFetch(app)).send

for (const [name, adapter] of Object.entries(ADAPTERS)) {
  t.test(`routing, through ${name}`, async (t) => {
    const app = new Application()
    const patterns = [
      '/*all',
      '/a/:id',
      '/a/:id,likes',
      '/a/:n.gz',
      '/a/:n.tar.gz',
      '/a/new',
      '/a/new/x',
      '/a/:id/y',
      '/a/',
      '/é',
    ]
    for (const pattern of patterns) app.route(pattern, Where, pattern)
    const { send, close } = await adapter(app)
    t.teardown(close)
    for (const [path, pattern, params] of [
      ['/a/new', '/a/new', {}],
      ['/a/1?x=2', '/a/:id', { id: '1' }],
      ['/a/1,likes', '/a/:id,likes', { id: '1' }],
      ['/a/,likes', '/a/:id', { id: ',likes' }],
      ['/a/b.tar.gz', '/a/:n.tar.gz', { n: 'b' }],
      ['/a/new/y', '/a/:id/y', { id: 'new' }],
      ['/a/caf%C3%A9%2F1+', '/a/:id', { id: 'café/1+' }],
      ['/%C3%A9', '/é', {}],
      ['/a/', '/a/', {}],
      ['/a', '/*all', { all: 'a' }],
      ['/a/1/', '/*all', { all: 'a/1/' }],
      ['/', '/*all', { all: '' }],
    ]) {
      t.strictSame(JSON.parse((await send({ path })).text), [pattern, params], path)
    }
    t.match(await send({ path: '/a/100%' }), { status: 400, text: /%25/ })
  })

  for (const method of ['PUT', 'POST']) {
    t.test(`of many concurrent ${method}s with one If-Match, one wins, through ${name}`, async (t) => {
      const state = { version: 0 }
      const { send, close } = await adapter(new Application().route('/:id', Counter, state))
      t.teardown(close)
      // Both paths decode to one parameter.
      const writes = Array.from({ length: 20 }, (_, n) =>
        send({ method, path: n % 2 ? '/a' : '/%61', headers: { 'if-match': '"0"' } }),
      )
      const statuses = (await Promise.all(writes)).map(({ status }) => status)
      t.strictSame([statuses.sort(), state.version], [[204, ...Array(19).fill(412)], 1])
    })
  }
}

t.test('every representation has a tag of its own, and a write takes any of them', async (t) => {
  const state = { version: 0 }
  const send = await clientOf(new Application().route('/', Counter, state))
  const asks = [
    {},
    { accept: 'application/json' },
    { 'accept-language': 'fr' },
    { 'accept-encoding': 'gzip' },
    { 'accept-language': 'fr', 'accept-encoding': 'br' },
  ]
  const tags = await Promise.all(asks.map(async (headers) => (await send({ headers })).headers.get('etag')))
  t.equal(new Set(tags).size, asks.length)
  for (const tag of tags) {
    state.version = 0
    t.equal((await send({ method: 'PUT', headers: { 'if-match': tag } })).status, 204, tag)
    t.equal((await send({ method: 'PUT', headers: { 'if-match': tag } })).status, 412, 'but not once it is stale')
  }
})

t.test('a kept buffer is compressed anew when its tag changes', async (t) => {
  const bytes = Buffer.alloc(2000, 'a')
  class Kept extends Resource {
    generateEtag = () => String(bytes[0])
    contentTypesProvided = () => ({ 'text/plain': () => bytes })
  }
  const send = await clientOf(new Application().route('/', Kept))
  for (const letter of 'aab') {
    bytes.fill(letter)
    t.strictSame(gunzipSync((await send({ headers: { 'accept-encoding': 'gzip' } })).bytes), bytes)
  }
})

t.test('a lock of your own gets the writes, and not reads or plain POSTs', async (t) => {
  const keys = []
  const lock = (key, run) => keys.push(key) && run()
  const send = await clientOf(new Application({ lock }).route('/:id', Counter, { version: 0 }))
  for (const method of ['GET', 'POST', 'PUT']) await send({ method, path: '/1' })
  t.strictSame(keys, ['Counter [["id","1"]]'])
})

t.test('onResponse hears of every answer, and cannot spoil one', async (t) => {
  const heard = []
  const onResponse = ({ path }, { status, detail, route, milliseconds }) => {
    heard.push([path, detail ?? status, route, milliseconds > 0])
    throw new Error('full log')
  }
  const app = new Application({ onResponse, onError: (error) => heard.push(error.message) })
  const send = await clientOf(app.mount('/in', new Application().route('/:id', Where)))
  t.strictSame([(await send({ path: '/in/1' })).status, (await send({ path: '/out' })).status], [200, 404])
  t.strictSame(heard, [
    ['/in/1', 200, '/in/:id', true],
    'full log',
    ['/out', 'There is nothing at /out', undefined, true],
    'full log',
  ])
})

t.test('mounting', async (t) => {
  const reported = []
  class Broken extends Resource {
    broken = this.params.n && this.context.nothing
  }
  const inner = new Application({ onError: () => reported.push('inner') }).route('/early', Where, 'early')
  const middle = new Application().mount('/in/', inner).route('/:n', Broken)
  const send = await clientOf(new Application({ onError: () => reported.push('outer') }).mount('/:owner', middle))
  inner.route('/late/:id', Where, 'late').route('/:n', Broken)
  t.strictSame(JSON.parse((await send({ path: '/o/in/early' })).text), ['early', { owner: 'o' }])
  t.strictSame(JSON.parse((await send({ path: '/o/in/late/1' })).text), ['late', { owner: 'o', id: '1' }])
  t.equal((await send({ method: 'DELETE', path: '/early' })).status, 404)
  for (const path of ['/o/in/1', '/o/1']) t.equal((await send({ path })).status, 500, 'a constructor that throws')
  t.strictSame(reported, ['inner', 'outer'], 'each application keeps the options it was given')
  t.throws(() => inner.mount('/loop', middle), /inside itself/)
  t.throws(() => inner.mount('/class', Where), /Only an Application/)
  const asked = ['/in/late/:other', '/:m', '/in/late/1', '/in/late/:id.ics', '/*m']
  t.strictSame(
    asked.map((pattern) => middle.hasRoute(pattern)),
    [true, true, false, false, false],
  )
})

t.test("a programmer's mistake fails at once, and says what to write", async (t) => {
  const route = (pattern, Class = Where) => new Application().route('/a/:id', Where).route(pattern, Class)
  // biome-ignore format: a table
  const mistakes = [
    [() => route('/', class Open extends Resource { is_authorized() {} }), /Open defines is_authorized.*write isAuthorized\(\)/],
    [() => route('/', class extends Resource { is_authorized = () => false }), /write isAuthorized\(\)/],
    [() => route('/', class extends class extends Resource { content_types_accepted() {} } {}), /contentTypesAccepted/],
    [() => route('/', class extends Resource { isAuthorised() {} }), /write isAuthorized/],
    [() => route('/', class extends Resource { generateETag() {} }), /write generateEtag/],
    [() => route('/', class extends Resource { postIsCreate() {} }), /return created\(location\)/],
    [() => route('/', class extends Resource { charsetsProvided() {} }), /UTF-8/],
    [() => route('/', class extends Resource { allowedMethods = ['GET'] }), /write it as allowedMethods\(\)/],
    [() => route('/', class {}), /extends Resource/],
    [() => route('/a/:name'), /\/a\/:name clashes with \/a\/:id/],
    [() => route('/b').mount('/a', new Application().route('/:x', Where)), /clashes/],
    [() => new Application({ stallTimeout: Infinity }), /from 1 to/],
    [() => route('b'), /write \/b/],
    [() => route('/{id}'), /write :id/],
    [() => route('/*'), /give \* a name/],
    [() => route('/*rest/b'), /end it with \*rest/],
    [() => route('/:a/:a'), /a name of its own/],
    [() => route('/:a.:b'), /a segment of its own/],
    [() => route('/b/:id?'), /a route for each form/],
  ]
  for (const [make, message] of mistakes) t.throws(make, message, String(message))
})

t.test('a callback that only some instances have is obeyed', async (t) => {
  class Sometimes extends Where {
    constructor(init) {
      super(init)
      if (this.params.id === 'shut') this.isAuthorized = () => false
      if (this.params.id === 'typo') this.is_authorized = () => false
    }
  }
  const send = await clientOf(new Application({ onError() {} }).route('/:id', Sometimes))
  for (const [path, status] of [
    ['/open', 200],
    ['/shut', 401],
    ['/open', 200],
    ['/typo', 500],
  ])
    t.equal((await send({ path })).status, status, path)
})

t.test('DELETE with nothing to do it is an error, not a 204', async (t) => {
  class Careless extends Resource {
    allowedMethods = () => ['DELETE']
  }
  const send = await clientOf(
    new Application({ onError: (error) => t.match(error.message, /override deleteResource/) }).route('/', Careless),
  )
  t.equal((await send({ method: 'DELETE' })).status, 500)
})

t.test('each callback is asked at most once', async (t) => {
  let asked
  class Counting extends Resource {}
  const answers = {
    allowedMethods: ['GET', 'PUT', 'POST'],
    contentTypesAccepted: { '*/*': (body) => body.text() },
    contentTypesProvided: { 'text/plain': () => '' },
  }
  for (const name of CALLBACKS) {
    Counting.prototype[name] = async function (argument) {
      asked.push(name === 'contentTypesAccepted' ? `${name} ${argument}` : name)
      return answers[name] ?? Resource.prototype[name].call(this, argument)
    }
  }
  const send = await clientOf(new Application().route('/', Counting))
  for (const method of ['GET', 'PUT', 'OPTIONS', 'DELETE']) {
    asked = []
    await send({ method, headers: { 'if-match': '*' } })
    t.ok(asked.length > 4)
    t.strictSame(asked, [...new Set(asked)], method)
  }
})

t.test('pruning leaves out the questions that a class does not answer', async (t) => {
  const asked = new Set()
  const visit = (step) => {
    if (!step.asks) return
    for (const callback of step.asks) asked.add(callback)
    for (const next of new Set([step.yes, step.no])) visit(next)
  }
  visit(prune({ method: 'GET', overrides: new Set(['forbidden']) }))
  t.strictSame([...asked].sort(), ['chooseMediaType', 'encodingsProvided', 'forbidden', 'uriTooLong'])
})

t.test('bearerJwt', async (t) => {
  const [ours, theirs] = await Promise.all([generateKeyPair('ES256'), generateKeyPair('ES256')])
  const keySet = { keys: [await exportJWK(ours.publicKey)] }
  const url = await serve(t, ({ url }, response) =>
    response.writeHead(url === '/keys' ? 200 : 500).end(JSON.stringify(keySet)),
  )
  const good = { iss: 'https://id.example', aud: 'api', sub: 'club', exp: Date.now() / 1000 + 600 }
  const sign = (claims, { privateKey } = ours) =>
    new SignJWT({ ...good, ...claims }).setProtectedHeader({ alg: 'ES256' }).sign(privateKey)
  const check = (jwks, token) =>
    bearerJwt({ issuer: good.iss, audience: good.aud, jwks })({ header: () => token && `bearer ${token}` })

  t.match(await check(keySet, await sign()), { sub: 'club' })
  t.match(await check(`${url}keys`, await sign()), { sub: 'club' })
  const refused = {
    'no token': undefined,
    'no JWT': 'a.b.c',
    expired: await sign({ exp: 1 }),
    'never expiring': await sign({ exp: undefined }),
    'another issuer': await sign({ iss: 'x' }),
    'another audience': await sign({ aud: 'x' }),
    'another key': await sign({}, theirs),
    'a shared secret': await new SignJWT(good).setProtectedHeader({ alg: 'HS256' }).sign(Buffer.alloc(32)),
  }
  for (const [what, token] of Object.entries(refused)) t.equal(await check(keySet, token), undefined, what)
  const both = { keys: [await exportJWK(theirs.publicKey), ...keySet.keys] }
  t.strictSame((await check(both, await sign()))?.sub, 'club', 'with no kid, each key is tried')
  for (const token of [refused.expired, await sign({}, await generateKeyPair('ES256'))])
    t.equal(await check(both, token), undefined)
  await t.rejects(check(`${url}down`, await sign()), { status: 503 })
})
