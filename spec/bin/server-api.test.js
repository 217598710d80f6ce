// Databases: sqlite, postgres
import { Application, created, Resource } from 'turnout'
import { startServer as startProgram } from 'turnout/server'
import { serverApi } from '#bin/server-api'
import { openServices } from '#bin/wiring/services'
import { resolveConfig } from '#services/config/config'
import { answerOf, Client } from '../support/actors.js'
import { TestClock } from '../support/clock.js'
import { freePort } from '../support/loopback.js'
import { picture } from '../support/media-files.js'
import { serverSettings, startServer } from '../support/server.js'
import { DATABASE } from '../support/store.js'
import t from '../support/tap.js'
import { until } from '../support/until.js'

const clock = new TestClock()
const running = await startServer(t, {}, { clock })
const server = serverApi(running)
await Client.create(running, 'ann')
const ann = server.actor('ann')

/** Moves the clock until the condition holds. */
const eventually = (condition) =>
  until(() => {
    clock.advance(1000)
    return condition()
  })

t.test('an actor posts, edits and deletes', async (t) => {
  const bytes = await picture().png().toBuffer()
  const iri = await ann.post({ text: 'Won', summary: 'Score', attach: [{ name: 'a.png', bytes, alt: 'Red' }] })
  await ann.edit(iri, { text: 'Drew' })
  const { json } = await answerOf(fetch(iri))
  t.match(json, { content: '<p>Drew</p>', summary: 'Score', attachment: [{ name: 'Red', mediaType: 'image/png' }] })
  await ann.delete(iri)
  t.equal((await answerOf(fetch(json.attachment[0].url))).status, 404)
  for (const [call, error] of [
    [() => ann.delete(iri), { name: 'HttpError', status: 410 }],
    [() => server.actor('nobody').post({ text: 'a' }), { status: 404, message: /no actor named nobody/ }],
    [() => ann.post({ text: 'a', visiblity: 'direct' }), { name: 'TypeError', message: /visiblity/ }],
    [() => ann.post({ text: 'a', visibility: 'private' }), { name: 'TypeError', message: /visibility: / }],
    [() => ann.edit(iri, 'text'), { name: 'TypeError' }],
  ])
    await t.rejects(call, error)
})

t.test('data keeps JSON values by name and key, each write under a new version', async (t) => {
  const data = server.data('results')
  const first = await data.put('b', { text: 'a\0b' })
  await data.put('a', null)
  await server.data('other').put('b', 1)
  t.strictSame(await data.get('b'), { value: { text: 'a\0b' }, version: first })
  await data.delete('b')
  t.equal(await data.get('b'), undefined)
  t.not(await data.put('b', { text: 'a\0b' }), first)
  t.strictSame(
    (await data.list()).map(({ key, value }) => [key, value]),
    [
      ['a', null],
      ['b', { text: 'a\0b' }],
    ],
  )
  await t.rejects(data.put('x'.repeat(256), 1), { status: 400 })
  await t.rejects(data.get(undefined), { status: 400 })
  await t.rejects(data.put('a', 'x'.repeat(2 ** 20)), { status: 413, message: /limits.document_bytes/ })
  await t.rejects(data.put('a', undefined), { name: 'TypeError' })
})

t.test('a handler gets what is meant for the actor, in order, and is tried again when it throws', async (t) => {
  const bot = await Client.create(running, 'bot')
  await bot.send({ type: 'Follow', object: `${running.url}actors/ann` })
  await ann.post({ text: '@bot before' })
  const errors = t.capture(running.services.logger, 'error')
  const seen = []
  await server.actor('bot').onMention((post) => {
    seen.push(post)
    if (post.text === '@bot never' || seen.length === 1) throw new Error('No')
  })
  await t.rejects(
    server.actor('bot').onMention(() => {}),
    { message: /has a mention handler already/ },
  )
  const id = await ann.post({ text: '@bot one' })
  await ann.post({ text: 'the timeline' })
  await ann.post({ text: '@bot never', visibility: 'direct' })
  await ann.delete(await ann.post({ text: '@bot deleted' }))
  await ann.post({ text: 'a reply', replyTo: (await bot.note()).id })
  await eventually(() => seen.at(-1)?.text === 'a reply')
  t.strictSame(
    seen.map(({ text }) => text),
    ['@bot one', '@bot one', ...Array(4).fill('@bot never'), 'a reply'],
  )
  t.match(seen[0], { id, author: `${running.url}actors/ann`, document: { id, type: 'Note' } })
  t.match(errors.args(), [[{ times: 4, err: { message: 'No' } }, /passed over/]])
})

t.test('closing waits for a running handler, and its mention does not come again', async (t) => {
  const first = await startServer(t)
  await Promise.all(['bot', 'cy'].map((name) => Client.create(first, name)))
  const seen = []
  let release
  await serverApi(first)
    .actor('bot')
    .onMention(() => new Promise((resolve) => (release = resolve)))
  for (const text of ['@bot one', '@bot two']) await serverApi(first).actor('cy').post({ text })
  await until(() => release)
  const closed = first.close()
  release()
  await closed
  await serverApi(await startServer(t, first.settings))
    .actor('bot')
    .onMention(({ text }) => seen.push(text))
  t.strictSame(await until(() => seen.length > 0 && seen), ['@bot two'])
})

if (DATABASE === 'postgres') {
  t.test('of several servers, one handles each mention', async (t) => {
    const second = await startServer(t, { ...running.settings, http: { port: await freePort() } }, { clock })
    await Client.create(running, 'shared')
    const seen = []
    for (const one of [server, serverApi(second)]) {
      await one.actor('shared').onMention(async ({ text }) => {
        await one.data('seen').put(text, true)
        seen.push(text)
      })
    }
    const texts = Array.from({ length: 10 }, (_, index) => `@shared ${index}`)
    for (const text of texts) await ann.post({ text })
    await eventually(() => seen.includes(texts.at(-1)))
    t.strictSame(seen, texts)
  })
}

t.test("a program's routes get the server, its error pages and its metrics", async (t) => {
  class Greeting extends Resource {
    allowedMethods = () => ['GET', 'POST']
    isAuthorized = async () => this.request.isSafe || (await this.context.authenticate(this.request)) !== undefined
    resourceExists = () => !this.request.isSafe
    processPost = () => created(new URL('hi/1', this.context.url))
  }
  const metrics = { port: await freePort() }
  const config = await serverSettings({ metrics })
  config.root_iri += 'club/'
  const heard = []
  let given
  const program = await startProgram({
    config,
    routes(server) {
      given = server
      return new Application({ onResponse: (_, { status }) => heard.push(status) }).route('/hi', Greeting, server)
    },
  })
  t.teardown(() => program.close())
  t.equal(given, program)
  t.strictSame(Object.keys(program), ['url', 'close', 'authenticate', 'actor', 'data'])
  t.strictSame(Object.keys(program.actor('a')), ['post', 'edit', 'delete', 'onMention'])

  const services = await openServices(resolveConfig(config))
  const { token } = await Client.create({ services }, 'Ann').finally(services.close)
  t.strictSame(await program.authenticate({ header: () => `Bearer ${token}` }), { actor: 'Ann' })
  const url = `${program.url}hi`
  const post = (token) => answerOf(fetch(url, { method: 'POST', headers: { authorization: `Bearer ${token}` } }))
  t.equal((await post(token)).headers.get('location'), `${program.url}hi/1`)
  t.match(await post('Ann/wrong'), { status: 401, json: { status: 401 } })
  const page = await answerOf(fetch(url, { headers: { accept: 'text/html' } }))
  t.match([page.text, page.headers.get('content-security-policy')], ['That page cannot be found', "default-src 'none'"])
  t.strictSame(heard, [201, 401, 404])
  t.match((await answerOf(fetch(`http://127.0.0.1:${metrics.port}/metrics`))).text, 'route="/club/hi"')
})
