// Databases: sqlite, postgres
import { Proxies } from '#resources/shared/proxies'
import { RateLimit } from '#resources/shared/rate-limit'
import { answerOf, Client } from '../../support/actors.js'
import { feed } from '../../support/calendars.js'
import { TestClock } from '../../support/clock.js'
import { serveFiles } from '../../support/feed-server.js'
import { startServer } from '../../support/server.js'
import t from '../../support/tap.js'

const request = (remoteAddress, fields = {}) => ({ remoteAddress, header: (name) => fields[name] })
const XFF = 'x-forwarded-for'
const [PROXY, CLIENT, LIE] = ['10.0.0.1', '192.0.2.1', '192.0.2.66']

t.test('the client is the nearest hop that is no trusted proxy', async (t) => {
  const proxies = new Proxies(['10.0.0.0/8', '::1', '::ffff:172.16.0.0/112'])
  for (const [what, peer, fields, client] of [
    ['a stranger is not believed', CLIENT, { [XFF]: LIE, forwarded: `for=${LIE}` }, CLIENT],
    ['a proxy that says nothing', PROXY, {}, PROXY],
    ['read from the right', PROXY, { [XFF]: `${LIE}, ${CLIENT}, 10.0.0.2` }, CLIENT],
    ['only proxies', PROXY, { [XFF]: '10.0.0.3, 10.0.0.2' }, '10.0.0.3'],
    ['a dual-stack socket', `::ffff:${PROXY}`, { [XFF]: `::ffff:${CLIENT}` }, CLIENT],
    ['a mapped range', '172.16.3.4', { [XFF]: CLIENT }, CLIENT],
    ['a port', '::1', { [XFF]: `${CLIENT}:4711` }, CLIENT],
    ['bare IPv6', PROXY, { [XFF]: '2001:DB8::1' }, '2001:db8::1'],
    ['Forwarded', PROXY, { forwarded: `for=${LIE}, proto=https;For="[2001:db8::1]:80", for=10.0.0.2` }, '2001:db8::1'],
    ['a quote left open', PROXY, { forwarded: `for=${LIE};x=", for=${CLIENT}` }, CLIENT],
    ['a quoted Host', PROXY, { forwarded: `for=${CLIENT};host="a\\",;for=${LIE};b"` }, CLIENT],
    ['a hidden hop', PROXY, { forwarded: `for=${LIE}, for=unknown` }, PROXY],
    ['a hop with no for', PROXY, { forwarded: `for=${LIE}, proto=https` }, PROXY],
    ['fields that agree', PROXY, { [XFF]: CLIENT, forwarded: `for=${CLIENT}` }, CLIENT],
    ['Forwarded slipped in', PROXY, { [XFF]: CLIENT, forwarded: `for=${LIE}` }, PROXY],
    ['X-Forwarded-For slipped in', PROXY, { [XFF]: LIE, forwarded: `for=${CLIENT}` }, PROXY],
  ]) {
    t.equal(String(proxies.clientOf(request(peer, fields))), client, what)
  }
})

t.test('IPv6 counts by /64, and the table is bounded', async (t) => {
  const limit = new RateLimit({ rate_limit: 1, trusted_proxies: [] }, new TestClock())
  const count = (address) => () => limit.count(request(address))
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
