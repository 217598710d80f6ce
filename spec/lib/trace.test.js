import { EventEmitter, once } from 'node:events'
import { readFileSync } from 'node:fs'
import { GRAPH } from '#lib/graph/graph'
import { edgesOf } from '#lib/graph/node'
import { Application, HttpError, Resource } from '#lib/index'
import { diagram } from '#lib/trace/diagram/diagram'
import { layOut } from '#lib/trace/diagram/layout'
import t from '../support/tap.js'

const LOCAL = { remoteAddress: '127.0.0.1' }

class Note extends Resource {
  allowedMethods() {
    return ['GET', 'PUT']
  }
  isAuthorized() {
    return this.request.isSafe || this.request.header('authorization') !== undefined
  }
  async resourceExists() {
    return this.params.name !== 'missing'
  }
  generateEtag() {
    return 'v2'
  }
  contentTypesProvided() {
    return { 'text/plain': () => 'private words', 'text/csv': undefined }
  }
  contentTypesAccepted() {
    return { 'text/plain': () => {} }
  }
}

const traced = (Class = Note) => new Application({ trace: true, onError() {} }).route('/notes/:name', Class)
const send = (app, path, init) => app.fetch(new Request(`http://localhost${path}`, init), LOCAL)
const tracesOf = async (app) => (await send(app, '/_trace')).json()
const pageOf = async (app, path) => (await send(app, path, { headers: { accept: 'text/html' } })).text()

async function verdictOf(app) {
  const [verdict] = /<section class="card verdict.*?<\/section>/s.exec(await pageOf(app, '/_trace/1'))
  const text = verdict.replace(/<[^>]*>/g, ' ').replace(/&#(\d+);/g, (_, code) => String.fromCharCode(code))
  return text.replace(/\s+/g, ' ').trim()
}

t.test('a trace holds the path, the answers and the detail', async (t) => {
  const app = traced()
  await send(app, '/notes/a', { headers: { accept: 'image/png' } })
  const [trace] = await tracesOf(app)
  t.match(trace, { id: 1, method: 'GET', target: '/notes/a', resource: 'Note', status: 406, detail: /text\/plain/ })
  t.match(trace.path.slice(-3), [
    {
      node: 'negotiateType',
      edge: 'next',
      calls: [{ overridden: true, answer: /^text\/plain$/, milliseconds: Number }],
    },
    { node: 'typeAcceptable', edge: 'no', calls: [{ callback: 'chooseMediaType', overridden: false }] },
    { node: 'needsType', edge: 'yes' },
  ])
  t.notOk(trace.afterwards.some(({ overridden }) => overridden))
  t.strictSame(await (await send(app, '/_trace/1')).json(), trace)
  t.equal((await send(app, '/_trace/2')).status, 404)
})

t.test('the page leads with what decided the status', async (t) => {
  const put = (headers) => ({ method: 'PUT', body: 'x', headers: { authorization: 'a', ...headers } })
  const cases = [
    [
      '/notes/a',
      { headers: { accept: 'image/png' } },
      /^Decided at needsType .* accept request image\/png contentTypesProvided\(\) yours text\/plain chooseMediaType\(\) default nothing$/,
    ],
    [
      '/notes/a',
      { method: 'PUT' },
      /^Decided at authorized .* authorization request \(not sent\) isAuthorized\(\) yours false/,
    ],
    ['/notes/a', { method: 'DELETE' }, /^Decided at methodAllowed .* allowedMethods\(\) yours GET, PUT$/],
    [
      '/notes/a',
      put({ 'content-type': 'a/b' }),
      /content-type request a\/b contentTypesAccepted\(\) yours text\/plain$/,
    ],
    [
      '/notes/a',
      put({ 'if-match': '"v1"' }),
      /^Decided at ifMatch .* if-match request "v1" .* generateEtag\(\) yours 'v2'$/,
    ],
    ['/notes/a', { headers: { range: 'bytes=99-' } }, /range request bytes=99- provider\(\) yours 13 bytes$/],
    ['/notes/missing', {}, /^Decided at missingPost .* resourceExists\(\) yours false/],
    ['/other', {}, /^No route matches this path There is nothing at \/other$/],
  ]
  for (const [path, init, expected] of cases) {
    const app = traced()
    const { status } = await send(app, path, init)
    t.match(await verdictOf(app), expected, `${status}`)
  }
})

t.test('the exception behind a 500 is shown with its cause, wherever it was thrown', async (t) => {
  const cases = { resourceExists: /^An error was thrown at exists/, finishRequest: /^wantsRange led to 200, but then/ }
  for (const [callback, headline] of Object.entries(cases)) {
    const app = traced(
      class extends Note {
        [callback]() {
          throw new Error('No database', { cause: new Error('Disk full') })
        }
      },
    )
    t.equal((await send(app, '/notes/a')).status, 500)
    const verdict = await verdictOf(app)
    t.match(verdict, headline)
    t.match(verdict, /Error: No database at .*trace\.test\.js.* Caused by Error: Disk full/)
  }
})

t.test('a thrown value that is no Error is shown as itself, not as an answer', async (t) => {
  const app = traced(
    class extends Note {
      resourceExists = () => Promise.reject('busy')
    },
  )
  await send(app, '/notes/a')
  t.match(await verdictOf(app), /resourceExists\(\) yours threw 'busy'$/)
})

t.test('a request that hangs shows where it waits', async (t) => {
  const gate = new EventEmitter()
  const app = traced(
    class extends Note {
      resourceExists = () => once(gate, 'open')
    },
  )
  const answer = send(app, '/notes/a')
  t.match(await verdictOf(app), /^Waiting at exists/)
  gate.emit('open')
  t.equal((await answer).status, 200)
})

t.test('the latest 200 are kept, newest first, without the debugger’s own', async (t) => {
  const app = traced()
  for (let count = 1; count <= 203; count++) await send(app, `/notes/${count}`)
  await pageOf(app, '/_trace')
  await pageOf(app, '/_trace/203')
  const targets = (await tracesOf(app)).map(({ target }) => target)
  t.strictSame([targets.length, targets[0], targets.at(-1)], [200, '/notes/203', '/notes/4'])
})

t.test('credentials and content are hidden, even where a resource repeats them', async (t) => {
  class Careless extends Note {
    isAuthorized() {
      this.headers.set('set-cookie', 'id=SECRET-new')
      return { password: 'SECRET-user' }
    }
    resourceExists() {
      const { request, params } = this
      if (params.name === 'detail') throw new HttpError(401, `Unknown: ${request.header('authorization')}`)
      if (params.name === 'stack') throw new Error(`${request.query.get('api_key')} at postgres://me:SECRET@db/`)
      return params.name !== 'moved' && { row: 'SECRET-row' }
    }
    movedPermanently() {
      return '/done#access_token=SECRET-fragment'
    }
  }
  const app = traced(Careless)
  const headers = { authorization: 'Bearer SECRET-bearer', cookie: 'id=SECRET-cookie', 'x-custom': 'SECRET' }
  const statuses = []
  for (const name of ['a', 'detail', 'stack', 'moved']) {
    statuses.push(
      (await send(app, `/notes/${name}?page=2&api_key=SECRET-query&feed=https://x.test/SECRET`, { headers })).status,
    )
  }
  t.strictSame(statuses, [200, 401, 500, 301])
  const traces = await tracesOf(app)
  t.notMatch(JSON.stringify(traces), /SECRET|private words/)
  t.equal(traces.at(-1).target, '/notes/a?page=2&api_key=(hidden)&feed=(hidden)')
  t.equal(traces.at(-2).detail, 'Unknown: Bearer (hidden)')
})

t.test('only a loopback client, under a loopback name and with no proxy, is answered', async (t) => {
  const app = traced()
  await send(app, '/notes/a')
  const proxied = ['forwarded', 'x-forwarded-for', 'x-forwarded-host', 'x-real-ip', 'cf-connecting-ip', 'via']
  const cases = [
    ...['127.0.0.1', '127.8.0.1', '::1', '::ffff:127.0.0.1'].map((address) => [200, address, 'localhost']),
    ...['127.0.0.1:8080', '[::1]:8080', 'app.localhost'].map((host) => [200, '::1', host]),
    ...[undefined, '', '192.0.2.1', '::ffff:192.0.2.1', '2001:db8::1'].map((address) => [403, address, 'localhost']),
    ...['example.test', 'localhost.example.test', '127.0.0.1.example.test', 'notlocalhost'].map((host) => [
      403,
      '::1',
      host,
    ]),
    [403, '::1', 'localhost', { host: 'example.test' }],
    ...proxied.map((name) => [403, '::1', 'localhost', { [name]: '127.0.0.1' }]),
  ]
  for (const [expected, remoteAddress, host, headers] of cases) {
    const statusAt = async (path) =>
      (await app.fetch(new Request(`http://${host}${path}`, { headers }), { remoteAddress })).status
    const name = `${remoteAddress} at ${host} ${Object.keys(headers ?? {})}`
    t.strictSame([await statusAt('/_trace'), await statusAt('/_trace/1')], [expected, expected], name)
  }
})

t.test('the debugger wins over a catch-all route, and is absent unless asked for', async (t) => {
  const app = new Application({ trace: true }).route('/*rest', Note).route('/:a/:b', Note)
  await send(app, '/a')
  t.match(await tracesOf(app), [{ target: '/a' }])
  t.match(await (await send(app, '/_trace/1')).json(), { target: '/a' })
  t.equal((await send(new Application().route('/a', Note), '/_trace')).status, 404)
})

t.test('mounting keeps tracing', async (t) => {
  const plain = () => new Application().route('/notes/:name', Note)
  const late = new Application({ trace: true })
  const untracedParent = plain().mount('/a', new Application().mount('/b', traced())).mount('/late', late)
  late.route('/note', Note)
  const cases = [
    [untracedParent, ['/late/note', '/a/b/notes/x']],
    [
      new Application({ trace: true }).mount('/', traced()).mount('/a/b', plain()),
      ['/late/note', '/a/b/notes/x', '/notes/x'],
    ],
  ]
  for (const [app, expected] of cases) {
    for (const path of ['/notes/x', '/a/b/notes/x', '/late/note']) await send(app, path)
    t.strictSame(
      (await tracesOf(app)).map(({ target }) => target),
      expected,
    )
  }
})

t.test('pages allow no script, and are not stored', async (t) => {
  const { headers } = await send(traced(), '/_trace', { headers: { accept: 'text/html' } })
  t.match(headers.get('content-security-policy'), /^default-src 'none'; style-src 'sha256-[^']+';/)
  t.notMatch(headers.get('content-security-policy'), /unsafe|script/)
  t.equal(headers.get('cache-control'), 'no-store')
})

t.test('the diagram has every edge of the graph', async (t) => {
  const edges = Object.entries(GRAPH).flatMap(([name, node]) =>
    edgesOf(node).map(([edge, target]) => [name, edge, typeof target === 'number' ? target : undefined]),
  )
  t.strictSame(
    layOut().arrows.map(({ from, edge, status }) => [from, edge, status?.code]),
    edges,
  )
})

t.test('docs/graph.svg is drawn from the present graph', async (t) => {
  const drawn = readFileSync(new URL('../../docs/graph.svg', import.meta.url), 'utf8').replaceAll('\r\n', '\n')
  t.ok(drawn === String(diagram()), 'if not, run `npm run diagram`')
})
