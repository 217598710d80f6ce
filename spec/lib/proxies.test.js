import { Application, Resource } from 'turnout'
import t from '../support/tap.js'

const XFF = 'x-forwarded-for'
const [PROXY, CLIENT, LIE] = ['10.0.0.1', '192.0.2.1', '192.0.2.66']

class Who extends Resource {
  contentTypesProvided() {
    return { 'application/json': () => ({ client: this.request.remoteAddress, url: this.request.url }) }
  }
}

async function ask(trustedProxies, remoteAddress, headers) {
  const app = new Application({ trustedProxies }).mount('/', new Application().route('/a', Who))
  return (await app.fetch(new Request('http://inner:81/a?b', { headers }), { remoteAddress })).json()
}

t.test('the client is the nearest hop that is no trusted proxy', async (t) => {
  const proxies = { addresses: ['10.0.0.0/8', '::1', '::ffff:172.16.0.0/112'], url: false }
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
    t.strictSame((await ask(proxies, peer, fields)).client, client, what)
  }
  t.strictSame((await ask(['::/0'], PROXY, { [XFF]: LIE })).client, PROXY, 'an IPv6 range holds no IPv4 address')
  t.strictSame((await ask(undefined, PROXY, { [XFF]: LIE })).client, PROXY, 'by default nobody is believed')
})

t.test('the URL is the one that a trusted proxy was asked for', async (t) => {
  const [host, proto] = ['x-forwarded-host', 'x-forwarded-proto']
  const custom = { [host]: 'a.example', [proto]: 'HTTPS' }
  const standard = `for=${LIE};host=lie.example, for=${CLIENT};Host="a.example:8443";proto=https, for=10.0.0.2;host=mid`
  for (const [what, peer, fields, origin] of [
    ['X-Forwarded-*', PROXY, custom, 'https://a.example'],
    ['a port', PROXY, { ...custom, 'x-forwarded-port': '8443' }, 'https://a.example:8443'],
    ['the last of a list', PROXY, { [host]: 'lie.example, a.example' }, 'http://a.example'],
    ['the furthest trusted element of Forwarded', PROXY, { forwarded: standard }, 'https://a.example:8443'],
    ['headers that differ', PROXY, { [host]: 'a.example', forwarded: 'host=lie.example' }, 'http://inner:81'],
    ['a scheme that is not HTTP', PROXY, { [proto]: 'javascript' }, 'http://inner:81'],
    ['a stranger', CLIENT, { ...custom, forwarded: standard }, 'http://inner:81'],
  ]) {
    t.strictSame((await ask([PROXY, '10.0.0.2'], peer, fields)).url, `${origin}/a?b`, what)
  }
  t.strictSame((await ask([PROXY], PROXY, { [host]: 'a.example/b' })).status, 400, 'a host with a path')
  t.strictSame(await ask({ addresses: [PROXY], url: false }, PROXY, { ...custom, [XFF]: CLIENT }), {
    client: CLIENT,
    url: 'http://inner:81/a?b',
  })
})

t.test('a list that names no addresses fails at once', async (t) => {
  for (const trustedProxies of [true, PROXY, ['localhost'], ['10.0.0.0/33'], ['10.0.0.0/'], [1]]) {
    t.throws(() => new Application({ trustedProxies }), /^trustedProxies .*10\.0\.0\.0\/8/, String(trustedProxies))
  }
})
