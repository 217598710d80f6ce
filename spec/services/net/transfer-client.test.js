import { once } from 'node:events'
import { createServer } from 'node:http'
import { Readable } from 'node:stream'
import { buffer } from 'node:stream/consumers'
import { TransferClient } from '#services/net/transfer-client'
import { serve } from '../../support/loopback.js'
import t from '../../support/tap.js'
import { until } from '../../support/until.js'

const LARGE = Buffer.alloc(4 * 2 ** 20, 'turnout')
const used = new WeakSet()
const origin = await serve(t, ({ url, socket }, response) => {
  if (url === '/fresh') used.has(socket) ? socket.destroy() : response.end('fresh')
  used.add(socket)
  if (url === '/large') response.end(LARGE)
  if (url === '/half') response.writeHead(200, { 'content-length': 2 }).write('a')
  if (url === '/moved') response.writeHead(307, { location: '/large' }).end()
})
const get = (path, seconds) =>
  new TransferClient(seconds).send({ method: 'GET', url: new URL(path, origin), headers: {} })

t.test('silence ends a transfer, before the answer or in the middle of it', async (t) => {
  await t.rejects(get('silent', 0.05), { fault: 'timeout', message: /limits.fetch_seconds/ })
  await t.rejects(buffer((await get('half', 1)).body), { code: 'ECONNRESET' })
})

t.test('a slow reader is not taken for a silent host', async (t) => {
  const { body } = await get('large', 1)
  let timeouts = 0
  body.socket.on('timeout', () => timeouts++)
  await until(() => timeouts > 1)
  t.ok(LARGE.equals(await buffer(body)))
})

t.test('a redirect is not followed', async (t) => {
  const response = await get('moved', 30)
  t.strictSame([response.status, await response.text()], [307, ''])
})

t.test('a kept connection that the host has closed is replaced', async (t) => {
  for (const _round of [1, 2, 3]) t.equal(await (await get('fresh', 30)).text(), 'fresh')
})

t.test('a body is offered before it is sent, so that a refusal keeps its reason', async (t) => {
  const take = async (request, response) => response.end(`${(await buffer(request)).length} bytes`)
  const offers = {
    '/welcomes': (request, response) => response.writeContinue() ?? take(request, response),
    '/ignores': take,
    '/dislikes': (_, response) => response.writeHead(417).end(),
    '/refuses': ({ socket }, response) => response.writeHead(403).end('no', () => socket.destroy()),
  }
  const host = createServer(take).on('checkContinue', (request, response) => offers[request.url](request, response))
  await once(host.listen(0, '127.0.0.1'), 'listening')
  t.teardown(() => host.close().closeAllConnections())
  for (const [path, ...expected] of [
    ['/welcomes', 200, `${LARGE.length} bytes`, 1],
    ['/ignores', 200, `${LARGE.length} bytes`, 1],
    ['/dislikes', 200, `${LARGE.length} bytes`, 1],
    ['/refuses', 403, 'no', 0],
  ]) {
    let reads = 0
    const body = () => ++reads && Readable.from([LARGE])
    const url = new URL(path, `http://127.0.0.1:${host.address().port}`)
    const headers = { 'content-length': String(LARGE.length) }
    const response = await new TransferClient(30).send({ method: 'PUT', url, headers, body })
    t.strictSame([response.status, await response.text(), reads], expected, path)
  }
})
