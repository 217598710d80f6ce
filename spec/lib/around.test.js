import { AsyncLocalStorage } from 'node:async_hooks'
import { setImmediate as nextTurn } from 'node:timers/promises'
import { Application, HttpError, ok, Resource, setCookie } from 'turnout'
import { ADAPTERS, overFetch } from '../support/adapters.js'
import t from '../support/tap.js'

const storage = new AsyncLocalStorage()
const id = () => storage.getStore()?.query.get('id')

class Witness extends Resource {
  seen = [id(), storage.getStore() === this.request]
  allowedMethods = () => ['PUT']
  maxBodyBytes = () => 4
  finishRequest = () => setCookie(this.headers, 'inner', '1')

  contentTypesAccepted() {
    return { '*/*': async (body) => ok(this.report(await body.text(), id()), 'text/plain') }
  }

  async *report(...more) {
    yield [...this.seen, ...more].join()
    for (const _ of [1, 2]) yield `,${await nextTurn().then(id)}`
  }
}

for (const [name, adapter] of Object.entries(ADAPTERS)) {
  t.test(`each request keeps its own context, from the constructor to a stream's end, through ${name}`, async (t) => {
    const heard = []
    const app = new Application({
      around: (request, run) => storage.run(request, run),
      onResponse: ({ query }) => heard.push(query.get('id') === id()),
    })
    const { send, close } = await adapter(app.mount('/', new Application().route('/', Witness)))
    t.teardown(close)
    const ids = [...'abcde']
    const answers = await Promise.all(ids.map((id) => send({ method: 'PUT', path: `/?id=${id}`, body: 'x' })))
    t.strictSame(
      answers.map(({ text }) => text),
      ids.map((id) => `${id},true,x,${id},${id},${id}`),
    )
    t.strictSame(
      heard,
      ids.map(() => true),
    )
  })

  t.test(`around hears the status of every answer, and adds headers, through ${name}`, async (t) => {
    const around = async (_request, run) => {
      const { status, headers } = await run()
      headers.set('x-status', status)
      setCookie(headers, 'outer', '1')
    }
    const { send, close } = await adapter(new Application({ around }).route('/', Witness))
    t.teardown(close)
    async function* long() {
      yield Buffer.from('too long')
    }
    for (const [request, ...expected] of [
      [{ method: 'PUT' }, '200', ['inner', 'outer']],
      [{ method: 'PUT', body: long }, '413', ['inner', 'outer']],
      [{ path: '/none' }, '404', ['outer']],
    ]) {
      const { headers } = await send(request)
      t.strictSame(
        [
          headers.get('x-status'),
          headers
            .getSetCookie()
            .map((text) => text.split('=')[0])
            .sort(),
        ],
        expected,
      )
    }
  })
}

t.test('a request is answered once, whatever around does', async (t) => {
  const fail = (error) => Promise.reject(error)
  // biome-ignore format: a table
  const cases = [
    ['an HttpError before run', () => fail(new HttpError(403)), 403, 0, /^$/],
    ['an exception before run', () => fail(new Error('early')), 500, 0, /^early$/],
    ['an exception after run', (_, run) => run().then(() => fail(new Error('late'))), 204, 1, /^late$/],
    ['no run', () => {}, 500, 0, /must call run/],
    ['run twice', (_, run) => run().then(run), 204, 1, /^$/],
    ['run that is not awaited', (_, run) => void run(), 204, 1, /^$/],
    ['reading the body first', (request, run) => request.body.text().then(run), 500, 0, /before run/],
  ]
  for (const [what, around, status, times, reported] of cases) {
    const log = { deleted: 0, errors: [] }
    class Note extends Resource {
      allowedMethods = () => ['DELETE']
      deleteResource = () => void log.deleted++
    }
    const app = new Application({ around, onError: ({ message }) => log.errors.push(message) }).route('/', Note)
    const answer = await (await overFetch(app)).send({ method: 'DELETE' })
    t.match([answer.status, log.deleted, log.errors.join()], [status, times, reported], what)
  }
  t.throws(() => new Application({ around: [] }), /one function/)
})
