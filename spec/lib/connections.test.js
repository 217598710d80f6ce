import { execFileSync } from 'node:child_process'
import { once } from 'node:events'
import { readFileSync } from 'node:fs'
import { get } from 'node:https'
import { connect } from 'node:net'
import { networkInterfaces } from 'node:os'
import { join } from 'node:path'
import { PassThrough, Readable } from 'node:stream'
import { text } from 'node:stream/consumers'
import t from 'tap'
import { Application, ok, Resource } from 'turnout'
import { express } from '../peers/express.js'
import { sendTo } from '../support/adapters.js'
import { temporaryFolder } from '../support/folder.js'
import { freePort, serve } from '../support/loopback.js'
import { until } from '../support/until.js'

/** Its context has `accept`, `provide` and, if it likes, `type`. */
class Pipe extends Resource {
  allowedMethods = () => ['GET', 'PUT']
  isAuthorized = () => !this.request.query.has('stranger')
  maxBodyBytes = () => 1000
  contentTypesAccepted = () => ({ '*/*': (body) => this.context.accept(body, this.request) })
  contentTypesProvided = () => ({ [this.context.type ?? 'text/plain']: () => this.context.provide(this.request) })
}

async function listening(t, context, options, listen) {
  const reported = []
  const app = new Application({ onError: (error) => reported.push(error), ...options }).route('/*any', Pipe, context)
  const server = await app.listen(listen)
  t.teardown(async () => {
    await server.close()
    if (reported.length) throw reported[0]
  })
  return server
}

/** A raw connection, with what it has received so far. */
function dial(url, ...lines) {
  const socket = connect(new URL(url).port, '127.0.0.1').on('error', () => {})
  const call = { socket, received: '', closed: new Promise((resolve) => socket.on('close', resolve)) }
  socket.on('data', (chunk) => (call.received += chunk))
  if (lines.length) socket.write(`${[...lines, 'Host: x'].join('\r\n')}\r\n\r\n`)
  call.hears = (pattern) => until(() => pattern.test(call.received) && call.received, pattern)
  return call
}

const echo = { accept: async (body) => ok(await body.text()), provide: () => 'hi' }

t.test('100 Continue is sent only when the body is wanted', async (t) => {
  const { url } = await listening(t, echo)
  for (const [target, length, status] of [
    ['/?stranger', 2, 401],
    ['/', 1001, 413],
  ]) {
    const refused = dial(url, `PUT ${target} HTTP/1.1`, 'Expect: 100-Continue', `Content-Length: ${length}`)
    await refused.closed
    t.match(refused.received, new RegExp(`^HTTP/1.1 ${status}`))
  }
  const call = dial(url, 'PUT / HTTP/1.1', 'Expect: 100-Continue', 'Content-Length: 2')
  await call.hears(/^HTTP\/1.1 100 Continue/)
  call.socket.write('ab')
  t.match(await call.hears(/"ab"/), /200 OK/)
})

t.test('a client that leaves half way fails the read, aborts the signal and frees the lock', async (t) => {
  const seen = {}
  const { url } = await listening(t, {
    async accept(body, request) {
      seen.signal ??= request.signal
      return ok(await body.text().catch((error) => Promise.reject(Object.assign(seen, { error }).error)))
    },
  })
  const call = dial(url, 'PUT / HTTP/1.1', 'Content-Length: 10')
  call.socket.write('half')
  await until(() => seen.signal)
  call.socket.destroy()
  t.match(await until(() => seen.error), { status: 400, detail: /before it was whole/ })
  t.ok(await until(() => seen.signal.aborted))
  t.equal((await sendTo(url, { method: 'PUT', body: 'next' })).text, '"next"')
})

t.jobs = 2

t.test('an acceptor that never hears of that loses its turn, and the process goes on', async (t) => {
  let sink
  const { url } = await listening(t, {
    accept(body) {
      if (sink) return
      sink = new PassThrough()
      return once(body.stream().pipe(sink), 'finish')
    },
  })
  const call = dial(url, 'PUT / HTTP/1.1', 'Content-Length: 10')
  call.socket.write('half')
  await until(() => sink?.readableLength)
  call.socket.destroy()
  t.equal((await sendTo(url, { method: 'PUT' })).status, 204)
})

t.test('a read that outlasts the answer fails, and does not end as if it were whole', async (t) => {
  let reading
  const { url } = await listening(t, {
    async accept(body) {
      const stream = body.stream()
      await once(stream, 'readable')
      reading = text(stream).catch((error) => error)
    },
  })
  const call = dial(url, 'PUT / HTTP/1.1', 'Content-Length: 10')
  call.socket.write('half')
  await call.hears(/204/)
  call.socket.write('and so')
  t.match(await reading, { status: 400 })
})

t.test('the streams of pipelined requests are all destroyed when the client leaves', async (t) => {
  const streams = []
  const { url } = await listening(t, {
    provide: () => streams[streams.push(new PassThrough()) - 1],
    type: 'text/event-stream',
  })
  const { socket } = dial(url)
  socket.write('GET / HTTP/1.1\r\nHost: x\r\n\r\n'.repeat(12))
  await until(() => streams.length === 12)
  socket.destroy()
  t.ok(await until(() => streams.every(({ destroyed }) => destroyed)))
})

t.test('a client that reads none of many small replies is cut off', async (t) => {
  let asked = 0
  const server = await listening(t, { provide: () => Buffer.alloc(60_000, asked++) }, { stallTimeout: 100 })
  const { socket } = dial(server.url)
  socket.pause().write('GET / HTTP/1.1\r\nHost: x\r\n\r\n'.repeat(400))
  await until(() => asked > 0)
  await t.resolves(server.close())
  socket.destroy()
})

t.test('to HTTP/1.0, a stream that fails is a reset', async (t) => {
  const stream = new PassThrough()
  const { url } = await listening(t, { provide: () => stream }, { onError() {} })
  const call = dial(url, 'GET / HTTP/1.0')
  stream.write('half')
  await call.hears(/half/)
  stream.destroy(new Error('broken'))
  t.match(await once(call.socket, 'error'), [{ code: 'ECONNRESET' }])
})

t.test('after a refused body, the connection carries the next request', async (t) => {
  const { url } = await listening(t, echo)
  const call = dial(url, 'PUT / HTTP/1.1', 'Transfer-Encoding: chunked')
  call.socket.write(`${`1000\r\n${'x'.repeat(4096)}\r\n`.repeat(500)}0\r\n\r\nGET / HTTP/1.1\r\nHost: x\r\n\r\n`)
  t.match(await call.hears(/hi$/), /^HTTP\/1.1 413.*HTTP\/1.1 200/s)
})

t.test('refused content may go on coming for a while, but not for ever', async (t) => {
  const { url } = await listening(t, echo, { stallTimeout: 3000 })
  const [whole, endless] = [2000, 2 ** 40].map((length) => dial(url, 'PUT / HTTP/1.1', `Content-Length: ${length}`))
  await whole.hears(/413/)
  whole.socket.write('x'.repeat(2000))
  await endless.closed
  whole.socket.write('GET / HTTP/1.1\r\nHost: x\r\n\r\n')
  t.match(await whole.hears(/hi$/), /200 OK/)
})

t.test('a stream is destroyed when it will not be sent to its end', async (t) => {
  const streams = []
  const provide = () => streams[streams.push(new PassThrough()) - 1]
  const { url } = await listening(t, { provide, type: 'text/event-stream' })

  await sendTo(url, { method: 'HEAD' })
  t.ok(streams[0].destroyed, 'for HEAD')

  const call = dial(url, 'GET / HTTP/1.1', 'Accept-Encoding: gzip')
  t.notMatch(await call.hears(/\r\n\r\n/), /content-encoding/, 'the head of an event stream does not wait')
  streams[1].write('data: 1\n\n')
  await call.hears(/data: 1/)
  call.socket.destroy()
  t.ok(await until(() => streams[1].destroyed), 'when the client leaves')
})

t.test('a client that takes nothing holds back the provider, and is then cut off', async (t) => {
  let made = 0
  const stream = new Readable({ read: () => stream.push(Buffer.alloc(2 ** 20, made++)) })
  const { url } = await listening(t, { provide: () => stream }, { stallTimeout: 100 })
  const call = dial(url, 'GET / HTTP/1.1')
  call.socket.pause()
  await until(() => stream.destroyed)
  t.ok(made < 64, `${made} MiB were made`)
  call.socket.destroy()
})

t.test('close() lets a running request finish, and waits for no idle connection', async (t) => {
  let finish
  const server = await listening(t, { provide: () => new Promise((resolve) => (finish = resolve)) })
  const silent = dial(server.url)
  const answer = sendTo(server.url, {})
  await until(() => finish)
  const closed = server.close()
  await silent.closed
  finish('x'.repeat(8 * 2 ** 20))
  t.equal((await answer).text.length, 8 * 2 ** 20)
  await closed
  await t.rejects(sendTo(server.url, {}), { code: 'ECONNREFUSED' })
})

t.test("close() cuts what never ends when its signal aborts, and the requests' own signals tell of it", async (t) => {
  const signals = []
  const provide = ({ signal, path }) =>
    signals.push(signal) && (path === '/' ? new Promise(() => {}) : new PassThrough())
  const server = await listening(t, { provide, type: 'text/event-stream' })
  const calls = ['/', '/events'].map((path) => dial(server.url, `GET ${path} HTTP/1.1`))
  await until(() => signals.length === 2)
  const waiting = server.close()
  await server.close({ signal: AbortSignal.abort() })
  await Promise.all([waiting, ...calls.map(({ closed }) => closed)])
  t.ok(await until(() => signals.every(({ aborted }) => aborted)))
})

t.test('Last-Modified is not later than Date, though the process be busy across a second', async (t) => {
  class Fresh extends Resource {
    contentTypesProvided = () => ({ 'text/plain': () => '' })
    lastModified() {
      if (this.request.query.has('busy'))
        Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1010 - (Date.now() % 1000))
      return new Date()
    }
  }
  const { url, close } = await new Application().route('/', Fresh).listen()
  t.teardown(close)
  await sendTo(url, { path: '/none' })
  const { headers } = await sendTo(url, { path: '/?busy' })
  t.ok(Date.parse(headers.get('last-modified')) <= Date.parse(headers.get('date')))
})

t.test('what asks for another protocol gets an answer in this one', async (t) => {
  const { url } = await listening(t, echo)
  const tunnel = dial(url, `CONNECT ${new URL(url).host} HTTP/1.1`)
  await tunnel.closed
  t.match(tunnel.received, /^HTTP\/1.1 501/)
  const headers = { connection: 'Upgrade', upgrade: 'h2c' }
  t.equal((await sendTo(url, { method: 'PUT', headers, body: 'new' })).text, '"new"')
  const old = dial(url, 'PUT / HTTP/1.0', 'Expect: 100-continue', 'Content-Length: 2')
  old.socket.write('ab')
  t.match(await old.hears(/"ab"/), /^HTTP\/1.1 200/, 'HTTP/1.0 gets no 100')
})

t.test('the target and the host are read as a URL parser reads them', async (t) => {
  const { url } = await listening(t, { provide: ({ url, path }) => `${url} ${path}` })
  const ask = (path, host = 'a.example') => sendTo(url, { path, headers: { host } })
  t.equal((await ask('//b.example/x?y')).text, 'http://a.example//b.example/x?y //b.example/x')
  t.equal((await ask('/a/%2e%2E/b')).text, 'http://a.example/b /b')
  t.equal((await ask('http://c.example/x')).text, 'http://c.example/x /x')
  t.equal((await ask('/', 'a b')).status, 400)
  t.equal((await ask('HTTP://[::1]:80?y')).text, 'http://[::1]/?y /')
  for (const [target, status] of [
    ['http:///x', 400],
    ['http://ann:secret@c.example/x', 400],
    ['https://c.example/x', 421],
  ]) {
    t.equal((await ask(target)).status, status, target)
  }
  t.equal((await sendTo(url, { method: 'OPTIONS', path: '*' })).status, 204)
})

t.test('listen() serves TLS, and fails for a port in use', async (t) => {
  const [key, cert] = ['key', 'cert'].map((name) => join(temporaryFolder(), name))
  const request =
    'req -x509 -nodes -newkey ec -pkeyopt ec_paramgen_curve:P-256 -subj /CN=x -addext subjectAltName=IP:127.0.0.1'
  execFileSync('openssl', [...request.split(' '), '-keyout', key, '-out', cert], { stdio: 'ignore' })
  const tls = { key: readFileSync(key), cert: readFileSync(cert) }
  const { url, close } = await listening(t, { provide: ({ url }) => url.href }, {}, { tls })
  const silent = dial(url)
  t.match(url, /^https:\/\/127.0.0.1:\d+\/$/)
  const [response] = await once(get(url, { ca: tls.cert }), 'response')
  t.equal(await text(response), url)
  await t.rejects(new Application().listen({ port: Number(new URL(url).port) }), { code: 'EADDRINUSE' })
  await close({ signal: AbortSignal.abort() })
  await t.resolves(silent.closed, 'a connection in its handshake is cut too')
})

t.test('as a listener for node:http and under Express', async (t) => {
  const reported = []
  const app = new Application({ onError: (error) => reported.push(error.message) })
  app.route('/echo', Pipe, { ...echo, provide: ({ path }) => path })
  const plain = await serve(t, app.listener)
  t.equal((await sendTo(plain, { path: '/echo' })).text, '/echo')
  t.equal((await sendTo(plain, { path: '/other' })).status, 404)

  const url = await serve(
    t,
    express()
      .use((_, response, next) => next(void response.vary('Origin')))
      .use('/api', app.listener)
      .use('/parsed', express.json(), app.listener)
      .use((_, response) => response.send('express')),
  )
  const json = { method: 'PUT', headers: { 'content-type': 'application/json' }, body: '{}' }
  t.equal((await sendTo(url, { path: '/api/echo' })).text, '/api/echo')
  t.equal((await sendTo(url, { path: '/api/echo', ...json })).text, '"{}"')
  t.match((await sendTo(url, { path: '/api/echo', headers: { accept: 'x/y' } })).headers.get('vary'), 'Accept, Origin')
  t.equal((await sendTo(url, { path: '/api/other' })).text, 'express', 'an unmatched path calls next()')
  t.equal((await sendTo(url, { path: '/parsed/echo', ...json })).status, 500)
  t.match(reported, [/before express.json/])
})

const hasIPv6 = Object.values(networkInterfaces())
  .flat()
  .some(({ address }) => address === '::1')
t.test('localhost is both loopback addresses', { skip: !hasIPv6 && 'it needs IPv6' }, async (t) => {
  const context = { provide: (request) => request.remoteAddress }
  const ask = async (host, port) => (await fetch(`http://${host}:${port}/a`)).text()
  const server = await listening(t, context, {}, { host: 'localhost' })
  const { hostname, port } = new URL(server.url)
  t.strictSame([hostname, await ask('127.0.0.1', port), await ask('[::1]', port)], ['localhost', '127.0.0.1', '::1'])
  await server.close()
  for (const host of ['127.0.0.1', '[::1]']) await t.rejects(ask(host, port), `close() closes ${host}`)

  const taken = await freePort()
  await listening(t, context, {}, { host: '::1', port: taken })
  await t.rejects(listening(t, context, {}, { host: 'localhost', port: taken }), { code: 'EADDRINUSE' })
  await t.resolves(listening(t, context, {}, { port: taken }), 'the refusal left 127.0.0.1 free')
})
