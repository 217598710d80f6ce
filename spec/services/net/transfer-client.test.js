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
  t.same([response.status, await response.text()], [307, ''])
})

t.test('a kept connection that the host has closed is replaced', async (t) => {
  for (const _round of [1, 2, 3]) t.equal(await (await get('fresh', 30)).text(), 'fresh')
})
