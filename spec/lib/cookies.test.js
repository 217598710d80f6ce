import { Application, Resource, setCookie } from 'turnout'
import { overFetch, overSocket } from '../support/adapters.js'
import t from '../support/tap.js'

class Jar extends Resource {
  contentTypesProvided() {
    for (const [name, value] of this.request.query) setCookie(this.headers, name, value)
    return { 'application/json': () => [this.request.cookie('id') ?? null] }
  }
}

const app = new Application().route('/', Jar)

t.test('a cookie is read by its exact name', async (t) => {
  const { send } = await overFetch(app)
  for (const [cookie, value] of [
    ['', null],
    ['a=1; id=x=y; b=2', 'x=y'],
    ['id=first;id=second', 'first'],
    ['id="quoted"', 'quoted'],
    ['id=', ''],
    ['id=100%', '100%'],
    ['xid=1; ID=2; id; a=id=3; \u00a0id=4', null],
  ]) {
    t.strictSame(JSON.parse((await send({ headers: { cookie } })).text), [value], cookie)
  }
})

t.test('any text comes back as it was set, and adds no attribute', async (t) => {
  const { send, close } = await overSocket(app)
  t.teardown(close)
  for (const id of ['a; Domain=b.example', 'a\r\nX: 1', '"é😀" %41,\\ ']) {
    const cookies = (await send({ path: `/?${new URLSearchParams({ id, b: 2 })}` })).headers.getSetCookie()
    const [pair, ...attributes] = cookies[0].split('; ')
    t.strictSame([cookies.length, attributes], [2, ['Path=/', 'Secure', 'HttpOnly', 'SameSite=Lax']])
    t.strictSame(JSON.parse((await send({ headers: { cookie: pair } })).text), [id])
  }
})

t.test('each default can be changed', async (t) => {
  const headers = new Headers()
  setCookie(headers, 'a', '', {
    maxAge: 0,
    domain: 'a.example',
    path: '/b',
    secure: false,
    httpOnly: false,
    sameSite: 'Strict',
  })
  t.strictSame(headers.getSetCookie(), ['a=; Max-Age=0; Domain=a.example; Path=/b; SameSite=Strict'])
})

t.test('a cookie that browsers would drop or misread is an error', async (t) => {
  for (const [name, value, options, remedy] of [
    ['a=b', '', {}, /a name of letters/],
    ['a', undefined, {}, /as a string/],
    ['a', 'é'.repeat(700), {}, /4096 bytes/],
    ['a', '', { maxAge: 0.5 }, /whole seconds/],
    ['a', '', { expires: new Date() }, /in place of expires/],
    ['a', '', { path: '/;Secure' }, /no semicolon/],
    ['a', '', { domain: 'a;b' }, /a domain such as/],
    ['a', '', { sameSite: true }, /give sameSite/],
    ['a', '', { sameSite: 'None', secure: false }, /needs secure/],
    ['__Secure-a', '', { secure: false }, /needs secure/],
    ['__Host-a', '', { path: '/a' }, /no path or domain/],
  ]) {
    t.throws(() => setCookie(new Headers(), name, value, options), remedy, String(remedy))
  }
})
