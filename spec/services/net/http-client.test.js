import { once } from 'node:events'
import { createServer } from 'node:net'
import { brotliCompressSync, deflateRawSync, deflateSync, gzipSync } from 'node:zlib'
import { anyAddress, isPublicAddress } from '#services/net/addresses'
import { HttpClient } from '#services/net/http-client'
import { freePort, serve } from '../../support/loopback.js'
import t from '../../support/tap.js'

const limit = { bytes: 1000, name: 'limits.feed_bytes' }

function client(t, options) {
  const http = new HttpClient({ allows: anyAddress, seconds: 10, userAgent: 'test', ...options })
  t.teardown(() => http.close())
  return (url, request) => http.request({ url, limit, ...request })
}

t.test('a private address is refused before any connection, as a literal or behind a name', async (t) => {
  const url = await serve(t, () => t.fail('reached'))
  const get = client(t, { allows: isPublicAddress })
  for (const host of ['127.0.0.1', 'localhost', '2130706433', '[::ffff:127.0.0.1]']) {
    await t.rejects(get(url.replace('127.0.0.1', host)), { fault: 'address', message: /allow_private_addresses/ })
  }
})

t.test('a redirect is checked as the first address is', async (t) => {
  const refused = await serve(t, () => t.fail('reached'), '127.0.0.2')
  const url = await serve(t, (_, response) => response.writeHead(302, { location: refused }).end())
  await t.rejects(client(t, { allows: (address) => address === '127.0.0.1' })(url), { fault: 'address' })
})

t.test('five redirects are followed, with headers made for each, and six are not', async (t) => {
  const url = await serve(t, ({ url, headers }, response) => {
    const left = Number(url.slice(1))
    response.writeHead(left ? 307 : 200, { location: `/${left - 1}` }).end(headers['x-for'])
  })
  const get = client(t)
  const answer = await get(`${url}5`, { headers: (hop) => ({ 'x-for': hop.pathname }) })
  t.strictSame([answer.url.href, String(answer.body)], [`${url}0`, '/0'])
  await t.rejects(get(`${url}6`), { fault: 'redirects' })
  t.equal((await get(`${url}5`, { method: 'POST' })).status, 307)
})

for (const [coding, compress] of [
  ['identity', Buffer.from],
  ['gzip', gzipSync],
  ['br', brotliCompressSync],
  ['deflate', deflateSync],
  ['deflate', deflateRawSync],
]) {
  t.test(`the size limit counts ${coding} content after decompression`, async (t) => {
    const url = await serve(t, ({ url }, response) =>
      response.writeHead(200, { 'content-encoding': coding }).end(compress('x'.repeat(url.slice(1)))),
    )
    const get = client(t)
    t.equal(String((await get(`${url}1000`)).body), 'x'.repeat(1000))
    await t.rejects(get(`${url}1001`), { fault: 'size', message: /limits.feed_bytes/ })
  })
}

t.test('a careless redirect is followed: raw UTF-8, sent twice, with a coding that is not there', async (t) => {
  const location = Buffer.from('/été').toString('latin1')
  const url = await serve(t, ({ url }, response) => {
    if (url !== '/') return response.end(url)
    response.writeHead(302, { location: [location, location], 'content-encoding': 'gzip' }).end(Buffer.from('Moved'))
  })
  t.equal(String((await client(t)(url)).body), '/%C3%A9t%C3%A9')
})

t.test('a request is given up while it is still connecting', async (t) => {
  const leaving = new AbortController()
  const silent = createServer((socket) => {
    t.teardown(() => socket.destroy())
    leaving.abort(new Error('left'))
  })
  await once(silent.listen(0, '127.0.0.1'), 'listening')
  t.teardown(() => silent.close())
  const get = client(t, { seconds: 3600 })
  await t.rejects(get(`https://127.0.0.1:${silent.address().port}/`, { signal: leaving.signal }), { message: 'left' })
})

t.test('a body that never ends meets the deadline', async (t) => {
  const url = await serve(t, (_, response) => response.write('x'))
  await t.rejects(client(t, { seconds: 0.1 })(url), { fault: 'timeout', message: /limits.fetch_seconds/ })
})

t.test('credentials in the address are sent to its host alone', async (t) => {
  const echo = await serve(t, ({ headers }, response) => response.end(headers.authorization))
  const url = await serve(t, (_, response) => response.writeHead(302, { location: echo }).end())
  const get = client(t)
  t.equal(String((await get(echo.replace('//', '//a:p%40ss@'))).body), `Basic ${btoa('a:p@ss')}`)
  t.equal(String((await get(url.replace('//', '//a:b@'))).body), '')
})

t.test('credentials outlast a redirect to a whole URL of the same origin', async (t) => {
  const url = await serve(t, (request, response) => {
    if (request.url === '/') response.writeHead(301, { location: `${url}moved` })
    response.end(request.headers.authorization)
  })
  const answer = await client(t)(url.replace('//', '//a:b@'))
  t.strictSame([answer.url.href, String(answer.body)], [`${url}moved`, `Basic ${btoa('a:b')}`])
})

t.test('a GET whose connection is cut before the answer is sent once more, and a POST is not', async (t) => {
  let cuts
  const url = await serve(t, ({ socket }, response) => (cuts-- > 0 ? socket.destroy() : response.end()))
  const get = client(t)
  cuts = 1
  t.equal((await get(url)).status, 200)
  cuts = 2
  await t.rejects(get(url), { fault: 'network', message: /cut the connection/ })
  cuts = 1
  await t.rejects(get(url, { method: 'POST' }), { fault: 'network', message: /cut the connection/ })
})

t.test("an answer's header may be larger than Node's default", async (t) => {
  const policy = 'x'.repeat(40_000)
  const url = await serve(t, (_, response) => response.setHeader('content-security-policy', policy).end())
  t.equal((await client(t)(url)).header('content-security-policy'), policy)
})

t.test('a failure names its cause, and not the address', async (t) => {
  const get = client(t)
  const error = await get(`http://127.0.0.1:${await freePort()}/secret`).catch((error) => error)
  t.equal(error.message, 'The host refused the connection (ECONNREFUSED)')
  const plain = await serve(t, () => t.fail('reached'))
  await t.rejects(get(plain.replace('http', 'https')), { message: /^No TLS connection could be agreed/ })
  await t.rejects(get('file:///notes.txt'), { fault: 'url' })
})
