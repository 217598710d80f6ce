// Databases: sqlite, postgres
import { Application, Resource } from 'turnout'
import { RateLimit } from '#resources/shared/rate-limit'
import { answerOf, Client } from '../../support/actors.js'
import { feed } from '../../support/calendars.js'
import { TestClock } from '../../support/clock.js'
import { serveFiles } from '../../support/feed-server.js'
import { startServer } from '../../support/server.js'
import t from '../../support/tap.js'

const XFF = 'x-forwarded-for'
const CLIENT = '192.0.2.1'

t.test("a trusted proxy names the client, but not the server's host or scheme", async (t) => {
  class Who extends Resource {
    contentTypesProvided = () => ({ 'text/plain': () => `${this.request.remoteAddress} ${this.request.url}` })
  }
  const routes = new Application().route('/who', Who)
  const server = await startServer(t, { trusted_proxies: ['127.1', '10.0.0.0/8'] }, { routes })
  const headers = { [XFF]: `${CLIENT}, 10.0.0.2`, 'x-forwarded-host': 'other.example', 'x-forwarded-proto': 'https' }
  t.strictSame(await (await fetch(`${server.url}who`, { headers })).text(), `${CLIENT} ${server.url}who`)
})

t.test('IPv6 counts by /64, and the table is bounded', async (t) => {
  const limit = new RateLimit({ rate_limit: 1 }, new TestClock())
  const count = (remoteAddress) => () => limit.count({ remoteAddress })
  t.doesNotThrow(count('2001:db8:0:1::1'))
  t.throws(count('2001:db8:0:1:ffff::2'), { status: 429 })
  t.doesNotThrow(count('2001:db8:0:2::1'))
  for (let n = 0; n < 50_000; n++) count(`10.0.${n >> 8}.${n & 255}`)()
  t.throws(count('10.0.0.0'), { status: 429 })
  t.doesNotThrow(count('2001:db8:0:1::1'), 'the oldest was forgotten')
})

t.test("strangers' queries and failed logins are limited, and nothing else", async (t) => {
  const clock = new TestClock()
  const server = await startServer(t, { rate_limit: 60, trusted_proxies: ['127.0.0.1'] }, { clock })
  const ann = await Client.create(server, 'ann')
  const source = `${(await serveFiles(t, { 'a.rss': feed([{ title: 'Tea' }]) })).url}a.rss`
  await ann.request(`${server.url}calendars/ann/tea`, { method: 'PUT', body: feed([{ title: 'Tea' }]) })
  const get = (path, headers) => answerOf(fetch(server.url + path, { headers: { [XFF]: CLIENT, ...headers } }))
  const counted = [
    [`events?source=${source}`, {}, 200],
    [`?source=${source}`, {}, 200],
    [`events?sources=${source}`, { accept: 'text/html' }, 200],
    ['actors/ann/inbox', { authorization: 'Bearer ann/wrong' }, 401],
  ]
  for (let round = 0; round < 15; round++) {
    const answers = await Promise.all(counted.map(([path, headers]) => get(path, headers)))
    t.strictSame(
      answers.map(({ status }) => status),
      counted.map(([, , status]) => status),
    )
  }
  clock.advance(15_000)
  for (const [path, headers] of counted) {
    const refused = await get(path, headers)
    t.match([refused.status, refused.headers.get('retry-after'), refused.text], [429, /^45$/, '(rate_limit)'], path)
    t.equal((await get(path, { ...headers, authorization: `Bearer ${ann.token}` })).status, 200, 'with a token')
  }
  for (const path of ['', 'events', 'health', 'actors/ann', 'calendars/ann/tea.ics']) {
    t.equal((await get(path, { accept: 'text/html' })).status, 200, `/${path}`)
  }
  t.equal((await get(counted[0][0], { [XFF]: '192.0.2.2' })).status, 200, 'another client')
  clock.advance(45_000)
  t.equal((await get(counted[0][0])).status, 200, 'the next minute')
})
