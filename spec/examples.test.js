import { once } from 'node:events'
import { cpSync, readFileSync, writeFileSync } from 'node:fs'
import { request } from 'node:http'
import { dirname, resolve } from 'node:path'
import t from 'tap'
import { openServices } from '#bin/wiring/services'
import { resolveConfig } from '#services/config/config'
import { answerOf, Client } from './support/actors.js'
import { configFile, launch, startProgram } from './support/command.js'
import { temporaryFolder } from './support/folder.js'
import { freePort } from './support/loopback.js'
import { validity } from './support/openapi.js'
import { serverSettings } from './support/server.js'
import { until } from './support/until.js'

const tsc = (...args) => launch(process.execPath, ['node_modules/typescript/bin/tsc', ...args]).exited
const start = async (t, file, env) =>
  (await startProgram(t, [`docs/examples/${file}`], { env: { PORT: '0', ...env } })).url

t.test('the examples compile under strict, and the types refuse a wrong route or context', async (t) => {
  const strict = '--noEmit --strict --skipLibCheck --module nodenext --target es2023'.split(' ')
  for (const { code, stdout } of await Promise.all([
    tsc('-p', 'docs/examples'),
    tsc(...strict, 'spec/lib/types/routes.ts', 'spec/lib/types/operations.ts'),
  ])) {
    t.strictSame({ code, stdout }, { code: 0, stdout: '' })
  }
})

t.test("the README's resource", async (t) => {
  t.match(readFileSync('README.md', 'utf8'), readFileSync('docs/examples/hello.js', 'utf8'))
  const url = await start(t, 'hello.js')
  t.equal(await (await fetch(url)).text(), 'Hello, world!\n')
  t.strictSame(await (await fetch(url, { headers: { accept: 'application/json' } })).json(), { hello: 'world' })
  t.equal((await fetch(url, { headers: { 'if-none-match': '"world"' } })).status, 304)
})

t.test("the tutorial's programs", async (t) => {
  const tutorial = readFileSync('docs/resources.md', 'utf8')
  for (const file of ['notes.js', 'extended-server.js'])
    t.ok(tutorial.includes(readFileSync(`docs/examples/${file}`, 'utf8')), file)
  const url = `${await start(t, 'notes.js')}1`
  const put = (body, headers) => ({ method: 'PUT', body, headers: { 'content-type': 'application/json', ...headers } })
  for (const [status, request] of [
    [201, put('{"text":"Book the hall"}')],
    [200, {}],
    [412, put('{"text":"Late"}', { 'if-match': '"old"' })],
    [422, put('{}')],
    [204, { method: 'DELETE' }],
    [404, {}],
  ]) {
    t.equal((await fetch(url, request)).status, status)
  }
})

t.test("the tutorial's JSON API lets only the author change a post", async (t) => {
  t.ok(readFileSync('docs/resources.md', 'utf8').includes(readFileSync('docs/examples/posts.ts', 'utf8')))
  const url = `${await start(t, 'out/posts.js')}1`
  const as = (token, method, body, headers) => ({
    method,
    body,
    headers: { authorization: `Bearer ${token}`, 'content-type': 'application/json', ...headers },
  })
  for (const [status, request] of [
    [401, as('guess', 'PUT', '{"text":"Hello"}')],
    [201, as('one', 'PUT', '{"text":"Hello"}')],
    [403, as('two', 'PUT', '{"text":"Mine"}')],
    [403, as('two', 'DELETE')],
    [422, as('one', 'PUT', '{"text":""}')],
    [412, as('one', 'PUT', '{"text":"Late"}', { 'if-match': '"old"' })],
  ]) {
    t.equal((await fetch(url, request)).status, status)
  }
  t.strictSame(await (await fetch(url)).json(), { text: 'Hello', author: 'editor' })
  t.strictSame(Object.keys((await (await fetch(new URL('/openapi.json', url))).json()).paths), ['/posts/{id}'])
})

t.test('a client made from the RealWorld document type-checks, and calls it', async (t) => {
  const url = await start(t, 'out/conduit/main.js')
  const document = await (await fetch(new URL('/openapi.json', url))).json()
  t.strictSame(await validity(document), { valid: true })

  const { default: toTypes, astToString } = await import('openapi-typescript')
  const folder = 'docs/examples/out/client'
  cpSync('spec/lib/types/conduit-client.ts', `${folder}/client.ts`)
  writeFileSync(`${folder}/conduit.d.ts`, astToString(await toTypes(document)))
  const compiled = await tsc(
    ...'--strict --skipLibCheck --module nodenext --target es2023'.split(' '),
    `${folder}/client.ts`,
  )
  t.strictSame([compiled.code, compiled.stdout], [0, ''])

  const { publishAndSteal } = await import(resolve(folder, 'client.js'))
  t.strictSame(await publishAndSteal(url), { titles: ['Openings'], author: 'editor', refusal: 403 })
})

t.test('the list of tasks', async (t) => {
  const list = await start(t, 'out/tasks.js')
  const send = (method, url, value, headers) =>
    fetch(url, { method, body: JSON.stringify(value), headers: { 'content-type': 'application/json', ...headers } })

  t.match(await (await send('POST', list, { title: '' })).json(), { status: 422, errors: [{ path: ['title'] }] })
  const posted = await send('POST', list, { title: 'Book the hall' })
  t.equal(posted.status, 201)
  const url = new URL(posted.headers.get('location'), list)
  const seen = { 'if-match': (await fetch(url)).headers.get('etag') }

  t.equal((await send('PATCH', url, { done: true })).status, 428)
  const patched = await send('PATCH', url, { done: true }, seen)
  t.match(await patched.json(), { title: 'Book the hall', done: true })
  t.equal((await send('PUT', url, { title: 'Stale' }, seen)).status, 412)
  t.equal((await send('PUT', `${list}/chairs`, { title: 'Count the chairs' })).status, 201)
  t.strictSame(
    (await (await fetch(`${list}?done=false`)).json()).map(({ id }) => id),
    ['chairs'],
  )
  t.equal((await send('DELETE', url, undefined, { 'if-match': patched.headers.get('etag') })).status, 204)
  t.equal((await fetch(url)).status, 404)
})

t.test('the photo resource answers thirteen statuses, and names none', async (t) => {
  const url = `${await start(t, 'out/photos.js', { TOKEN: 'secret' })}cat.png`
  const put = (headers, body = 'pixels') => ({
    method: 'PUT',
    body,
    headers: { authorization: 'Bearer secret', 'content-type': 'image/png', ...headers },
  })
  for (const [status, request] of [
    [404, {}],
    [401, put({ authorization: 'Bearer guess' })],
    [415, put({ 'content-type': 'text/html' })],
    [413, put({}, Buffer.alloc(20 * 2 ** 20 + 1))],
    [201, put()],
    [204, put()],
    [412, put({ 'if-none-match': '*' })],
    [200, {}],
    [206, { headers: { range: 'bytes=0-1' } }],
    [416, { headers: { range: 'bytes=9-' } }],
    [304, { headers: { 'if-none-match': '*' } }],
    [406, { headers: { accept: 'image/gif' } }],
    [405, { method: 'DELETE' }],
  ]) {
    t.equal((await fetch(url, request)).status, status)
  }
})

t.test('a resource of your own in the bundled server', async (t) => {
  const env = { TURNOUT_HTTP__PORT: String(await freePort()) }
  const { url } = await startProgram(t, [resolve('docs/examples/extended-server.js')], { cwd: temporaryFolder(), env })
  t.strictSame(await (await fetch(url)).json(), { saturday: '10:00-16:00' })
  t.equal((await fetch(new URL('/.well-known/nodeinfo', url))).status, 200)
})

/** Prepares a folder for a program that runs the server. `services` work beside it, as a command does. */
async function prepare(t, file, ...names) {
  const settings = await serverSettings()
  const services = await openServices(resolveConfig(settings))
  t.teardown(() => services.close())
  const [bot, ann] = await Promise.all(names.map((name) => Client.create({ services }, name)))
  const cwd = dirname(configFile(settings))
  return {
    bot,
    ann,
    start: () => startProgram(t, [resolve(`docs/examples/${file}`)], { cwd }),
    ask: async (text) => (await services.authoring.posts.publish(ann.actor, { text, files: [] })).iri,
    answerTo: (iri) =>
      until(async () =>
        (await services.reading.inbox.list(ann.actor, { limit: 20 })).entries.find(({ replyTo }) => replyTo === iri),
      ),
  }
}

t.test('the dice bot answers a mention', async (t) => {
  t.ok(readFileSync('docs/bots.md', 'utf8').includes(readFileSync('docs/examples/dice-bot.js', 'utf8')))
  const { start, ask, answerTo } = await prepare(t, 'dice-bot.js', 'dice', 'ann')
  await start()
  t.match(await answerTo(await ask('Your turn, @dice')), { kind: 'direct', text: /rolled a [1-6]/ })
})

t.test('the results program loses no update, and no mention when it is killed', async (t) => {
  const { bot: club, ann, start, ask, answerTo } = await prepare(t, 'out/results.js', 'club', 'ann')
  const first = await start()
  const url = `${first.url}1`
  const put = (us, headers) => ({
    method: 'PUT',
    body: JSON.stringify({ opponent: 'Rooks', us, them: 1 }),
    headers: { 'content-type': 'application/json', ...headers },
  })
  t.equal((await answerOf(fetch(url, put(2)))).status, 401)
  t.equal((await ann.request(url, put(2))).headers.get('location'), url)
  t.equal((await ann.request(url, put(3))).status, 428)
  const seen = { 'if-match': (await ann.request(url)).headers.get('etag') }
  const racing = await Promise.all([1, 2, 3].map(() => ann.request(url, put(3, seen))))
  t.strictSame(racing.map(({ status }) => status).sort(), [200, 412, 412])
  const posts = (await club.items(club.outbox)).map(({ object }) => [
    object.source.content,
    object.attachment[0].mediaType,
  ])
  t.strictSame(posts, [
    ['Correction: 3-1 against Rooks', 'image/png'],
    ['Result: 2-1 against Rooks', 'image/png'],
  ])

  const asked = [await ask('@club how did we do?')]
  await answerTo(asked[0])
  asked.push(await ask('@club just before the kill'))
  await first.stop('SIGKILL')
  asked.push(await ask('@club while it is down'))
  const second = await start()
  for (const iri of asked) t.equal((await answerTo(iri)).text, '3-1 against Rooks')

  // The server asks for the body only once the request is running.
  const { body, ...options } = put(4, { authorization: `Bearer ${ann.token}`, expect: '100-continue' })
  const slow = request(`${second.url}2`, options)
  await once(slow, 'continue')
  const exited = second.stop('SIGTERM')
  await until(
    () =>
      answerOf(fetch(url)).then(
        () => false,
        () => true,
      ),
    'the server to stop listening',
  )
  const [response] = await once(slow.end(body), 'response')
  t.equal(response.resume().statusCode, 201, 'SIGTERM lets a running request finish')
  t.match(await exited, { code: 0, stderr: /^$/ })
})
