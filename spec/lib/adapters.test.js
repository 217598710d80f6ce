import { once } from 'node:events'
import http2 from 'node:http2'
import { connect } from 'node:net'
import { networkInterfaces } from 'node:os'
import { Readable } from 'node:stream'
import { text } from 'node:stream/consumers'
import t from 'tap'
import { Application, ok, Resource } from 'turnout'
import { overFetch } from '../support/adapters.js'
import { serve } from '../support/loopback.js'
import { until } from '../support/until.js'

class Pipe extends Resource {
  allowedMethods = () => ['GET', 'PUT']
  maxBodyBytes = () => 1000
  contentTypesAccepted = () => ({ '*/*': (body) => this.context.accept(body) })
  contentTypesProvided = () => ({ 'application/json': () => this.context.provide(this.request) })
}

const appOf = (context, options) => new Application(options).route('/', Pipe, context)

t.test('two Host headers are 400', async (t) => {
  const app = appOf({ provide: () => 1 })
  const server = await app.listen()
  t.teardown(() => server.close())
  for (const url of [server.url, await serve(t, app.listener)]) {
    const socket = connect(new URL(url).port, '127.0.0.1')
    socket.write('GET / HTTP/1.1\r\nHost: a\r\nhOST: b\r\nConnection: close\r\n\r\n')
    t.match(await text(socket), /^HTTP\/1.1 400.*more than one Host/s)
  }
  t.strictSame((await (await overFetch(app)).send({ headers: { host: ['a', 'b'] } })).status, 400)
})

t.test('fetch tells workerd that compressed content is already encoded', async (t) => {
  const { Response: Original } = globalThis
  t.teardown(() => Object.assign(globalThis, { Response: Original }))
  globalThis.Response = class extends Original {
    constructor(body, init) {
      super(body, init)
      this.encodeBody = init.encodeBody
    }
  }
  const request = new Request('http://localhost/', { headers: { 'accept-encoding': 'gzip' } })
  const { headers, encodeBody } = await appOf({ provide: () => ['x'.repeat(2000)] }).fetch(request)
  t.strictSame([headers.get('content-encoding'), encodeBody], ['gzip', 'manual'])
})

async function overHttp2(t, context, options) {
  const server = http2.createServer(appOf(context, options).listener).listen(0, '127.0.0.1')
  await once(server, 'listening')
  const session = http2.connect(`http://127.0.0.1:${server.address().port}`)
  t.teardown(() => {
    session.destroy()
    server.close()
  })
  return (headers, options) => session.request({ ':authority': 'a.example', ...headers }, options).on('error', () => {})
}

const statusOf = async (stream) => (await once(stream, 'response'))[0][':status']

t.test('under node:http2, a request has its host, headers and content', async (t) => {
  const provide = (request) => [request.url, request.header('host'), [...request.headers], request.remoteAddress]
  const request = await overHttp2(
    t,
    { provide, accept: async (body) => ok(await body.text()) },
    { trace: true, stallTimeout: 300 },
  )
  t.strictSame(JSON.parse(await text(request({ ':path': '/?a', cookie: ['a=1', 'b=2'] }))), [
    'http://a.example/?a',
    'a.example',
    [
      ['cookie', 'a=1; b=2'],
      ['host', 'a.example'],
    ],
    '127.0.0.1',
  ])
  t.strictSame(await statusOf(request({ ':method': 'HEAD' })), 200)
  t.strictSame(await text(request({ ':method': 'PUT' }).end('é')), '"é"')
  const large = request({ ':method': 'PUT' }).end(Buffer.alloc(300_000))
  t.strictSame(await statusOf(large), 413)
  await once(large.resume(), 'close')
  t.strictSame(await statusOf(request({ ':method': 'PUT' })), 408)
})

t.test('under node:http2, a stream that is reset ends only its own request', async (t) => {
  const seen = {}
  const request = await overHttp2(t, {
    provide({ signal }) {
      Object.assign(seen, { signal, source: new Readable({ read() {} }) })
      seen.source.push('[')
      return seen.source
    },
    async accept(body) {
      seen.isReading = true
      seen.read = await body.text().catch(({ status }) => status)
    },
  })
  const download = request()
  await once(download, 'data')
  download.close(http2.constants.NGHTTP2_CANCEL)
  await until(() => seen.source.destroyed)
  t.strictSame(seen.signal.aborted, true)

  const cancel = new AbortController()
  request({ ':method': 'PUT' }, { signal: cancel.signal }).write('half')
  await until(() => seen.isReading)
  cancel.abort()
  t.strictSame(await until(() => seen.read), 400)
})

t.test('raw hears of upgrades at each address, and close() cuts them', async (t) => {
  const hasIPv6 = Object.values(networkInterfaces())
    .flat()
    .some(({ address }) => address === '::1')
  const server = await appOf({}).listen({ host: 'localhost' })
  server.raw.on('upgrade', (_request, socket) => socket.write('HTTP/1.1 101 Switching Protocols\r\n\r\n'))
  const closed = []
  for (const host of hasIPv6 ? ['127.0.0.1', '::1'] : ['127.0.0.1']) {
    const socket = connect(new URL(server.url).port, host)
    socket.write('GET / HTTP/1.1\r\nHost: a\r\nConnection: Upgrade\r\nUpgrade: websocket\r\n\r\n')
    t.match(String(await once(socket, 'data')), /^HTTP\/1.1 101/, host)
    closed.push(once(socket, 'close'))
  }
  await Promise.all([server.close(), ...closed])
})
