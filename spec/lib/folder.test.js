import { mkdirSync, symlinkSync, writeFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { pathToFileURL } from 'node:url'
import { Application, Folder } from 'turnout'
import { overSocket } from '../support/adapters.js'
import { temporaryFolder } from '../support/folder.js'
import t from '../support/tap.js'

const root = join(temporaryFolder(), 'public')
const FILES = 'index.html a.CSS é#.png a.gpx plain docs/index.html bare/a.txt .env .git/config ../secret ../public-2/a'
for (const name of FILES.split(' ')) {
  mkdirSync(dirname(join(root, name)), { recursive: true })
  writeFileSync(join(root, name), name)
}
const LINKS = { 'inside.txt': 'plain', out: '../secret', up: '..', beside: '../public-2', env: '.env', loop: 'loop' }
for (const [name, target] of Object.entries(LINKS)) symlinkSync(target, join(root, name))

async function client(t) {
  const app = new Application()
    .route('/files/*path', Folder, { root, types: { '.gpx': 'application/gpx+xml' } })
    .route('/kept/*path', Folder, { root: pathToFileURL(root), cacheControl: 'max-age=60' })
  const { send, close } = await overSocket(app)
  t.teardown(close)
  return (path, headers, method) => send({ path, headers, method })
}

t.test('a file has the type of its extension, whatever is accepted', async (t) => {
  const get = await client(t)
  for (const [path, content, type] of [
    ['', 'index.html', 'text/html; charset=utf-8'],
    ['docs/', 'docs/index.html', 'text/html; charset=utf-8'],
    ['a.CSS?v=1', 'a.CSS', 'text/css; charset=utf-8'],
    ['%C3%A9%23.png', 'é#.png', 'image/png'],
    ['a.gpx', 'a.gpx', 'application/gpx+xml'],
    ['plain', 'plain', 'application/octet-stream'],
    ['inside.txt', 'plain', 'text/plain; charset=utf-8'],
  ]) {
    const { text, headers } = await get(`/files/${path}`, { accept: 'x/y' })
    t.strictSame([text, headers.get('content-type'), headers.get('x-content-type-options')], [content, type, 'nosniff'])
  }
})

t.test('nothing hidden or outside the root is served', async (t) => {
  const get = await client(t)
  const paths = `none bare bare/ plain/ plain/a docs//index.html .env %2eenv .git/config docs%2F..%2F.env ../secret
    ..%2Fsecret %2e%2e%2fsecret ..%5Csecret out up/secret beside/a env loop plain%00 ${'a'.repeat(300)} ${root}/plain`
  for (const path of paths.split(/\s+/)) t.strictSame((await get(`/files/${path}`)).status, 404, path.slice(0, 30))
  t.strictSame((await get('/files/plain', {}, 'DELETE')).status, 405)
})

t.test('a folder with an index page gains its final slash', async (t) => {
  const { status, headers } = await (await client(t))('/files/docs?a=1')
  t.strictSame([status, headers.get('location')], [301, './docs/?a=1'])
})

t.test('a file has validators and ranges', async (t) => {
  const get = await client(t)
  writeFileSync(join(root, 'changing'), 'first')
  const { headers } = await get('/files/changing')
  const cached = { 'if-none-match': headers.get('etag') }
  t.strictSame(headers.get('cache-control'), 'no-cache')
  t.strictSame((await get('/kept/changing')).headers.get('cache-control'), 'max-age=60')
  t.strictSame((await get('/files/changing', cached)).status, 304)
  t.strictSame((await get('/files/changing', { 'if-modified-since': headers.get('last-modified') })).status, 304)
  t.match(await get('/files/changing', { range: 'bytes=1-2', 'if-range': headers.get('etag') }), {
    status: 206,
    text: /^ir$/,
  })
  writeFileSync(join(root, 'changing'), 'second')
  t.strictSame((await get('/files/changing', cached)).text, 'second')
})

t.test('a route with no *path or no root fails at once', async (t) => {
  for (const [pattern, context] of [['/*rest', { root }], ['/*path'], ['/*path', root], ['/*path', { root: '' }]]) {
    t.throws(() => new Application().route(pattern, Folder, context), /needs \*path and a root/)
  }
})
