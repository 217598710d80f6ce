import { EventEmitter, on, once } from 'node:events'
import { get } from 'node:http'
import { Readable } from 'node:stream'
import { Application, eventStream, Resource } from 'turnout'
import { ADAPTERS } from '../support/adapters.js'
import t from '../support/tap.js'
import { until } from '../support/until.js'

class Events extends Resource {
  contentTypesProvided = () => ({ 'text/event-stream': () => this.context(this.request) })
}

function appOf(provide) {
  const reported = []
  return {
    reported,
    app: new Application({ onError: ({ message }) => reported.push(message) }).route('/', Events, provide),
  }
}

/** Its generator waits for an event that never comes, on the request's signal. */
async function silent(t, options) {
  const emitter = new EventEmitter()
  async function* events(signal) {
    for await (const [data] of on(emitter, 'note', { signal })) yield { data }
  }
  const { app, reported } = appOf(({ signal }) => eventStream(events(signal), options))
  const server = await app.listen()
  t.teardown(() => server.close())
  const [response] = await once(get(server.url), 'response')
  const call = { server, response, reported, emitter, text: '', isReleased: () => emitter.listenerCount('note') === 0 }
  response.on('error', () => {}).on('data', (chunk) => (call.text += chunk))
  await until(() => !call.isReleased())
  return call
}

for (const [name, adapter] of Object.entries(ADAPTERS)) {
  t.test(`events are written so that no value starts a field, through ${name}`, async (t) => {
    const events = [
      ['plain', 'data: plain\n\n'],
      [' a\r\nid: 1\r\rb', 'data:  a\ndata: id: 1\ndata: \ndata: b\n\n'],
      [{ data: { a: 'é\n' }, id: 0, event: 'note' }, 'event: note\nid: 0\ndata: {"a":"é\\n"}\n\n'],
      [{ event: 'ping' }, 'event: ping\ndata: \n\n'],
      [{ retry: 500 }, 'retry: 500\n\n'],
    ]
    const { send, close } = await adapter(appOf(() => eventStream(Readable.from(events.map(([event]) => event)))).app)
    t.teardown(close)
    const { text, headers } = await send({ headers: { 'accept-encoding': 'gzip' } })
    t.strictSame(text, events.map(([, text]) => text).join(''))
    t.strictSame([headers.get('cache-control'), headers.get('x-accel-buffering')], ['no-store', 'no'])
  })
}

t.test('a bad event cuts the stream, and is reported with the remedy', async (t) => {
  for (const [event, remedy] of [
    [{ id: '1\ndata: x' }, /id cannot hold a line break/],
    [{ id: 1, title: 'A note' }, /give \{ data: value \}/],
    [null, /give \{ data: value \}/],
  ]) {
    const { app, reported } = appOf(async () =>
      eventStream(
        (async function* () {
          yield event
        })(),
      ),
    )
    await t.rejects((await ADAPTERS.fetch(app)).send({}))
    t.match(reported.join(), remedy)
  }
  t.throws(() => eventStream(async function* () {}), /needs an async iterable/)
  t.throws(() => eventStream(Readable.from([]), { heartbeat: -1 }), /milliseconds/)
})

t.test('an idle stream sends comments, and loses no event between them', async (t) => {
  const call = await silent(t, { heartbeat: 1 })
  await until(() => call.text.startsWith(':\n\n:\n\n'))
  for (const n of [1, 2]) call.emitter.emit('note', n)
  await until(() => call.text.includes('data: 2'))
  t.strictSame(call.text.replaceAll(':\n\n', ''), 'data: 1\n\ndata: 2\n\n')
})

t.test('the source is released when the client leaves', async (t) => {
  const { response, isReleased, reported } = await silent(t)
  response.destroy()
  await until(isReleased)
  t.strictSame(reported, [])
})

t.test('close() ends the stream properly, and releases its source', async (t) => {
  const { server, response, isReleased, reported } = await silent(t)
  await Promise.all([server.close(), once(response, 'end')])
  await until(isReleased)
  t.strictSame([response.complete, reported], [true, []])
})

t.test('a stream that starts while the server closes ends too, and HEAD starts none', async (t) => {
  const emitter = new EventEmitter()
  let closed
  const { app } = appOf(({ method }) => {
    if (method === 'GET') closed = server.close()
    return eventStream(on(emitter, 'note'))
  })
  const server = await ADAPTERS.listen(app)
  for (const method of ['HEAD', 'GET']) {
    t.strictSame([(await server.send({ method })).status, emitter.listenerCount('note')], [200, 0], method)
  }
  await closed
})
