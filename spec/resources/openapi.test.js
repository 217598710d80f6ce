import { Application, Resource } from 'turnout'
import { startServer as startWithRoutes } from 'turnout/server'
import { validity } from '../support/openapi.js'
import { serverSettings, startServer } from '../support/server.js'
import t from '../support/tap.js'

t.test('the server has a valid document, with each of its routes and their methods', async (t) => {
  const routed = t.capture(Application.prototype, 'route', Application.prototype.route)
  const { url } = await startServer(t)
  const patterns = routed.args().map(([pattern]) => pattern)
  const document = await (await fetch(`${url}openapi.json`)).json()
  t.strictSame(await validity(document), { valid: true })
  t.strictSame(document.servers, [{ url: new URL(url).origin }])

  const paths = patterns
    .filter((pattern) => !/^\/($|_site|\*path|openapi)/.test(pattern))
    .map((pattern) => pattern.replace(/[:*](\w+)/g, '{$1}'))
  t.strictSame(Object.keys(document.paths).sort(), paths.sort())

  for (const [path, operations] of Object.entries(document.paths)) {
    const { headers } = await fetch(new URL(path.replace(/\{\w+\}/g, 'a'), url), { method: 'OPTIONS' })
    const allowed = headers.get('allow').toLowerCase().split(', ')
    t.strictSame(
      Object.keys(operations).sort(),
      allowed.filter((method) => !/head|options|query/.test(method)).sort(),
      path,
    )
  }
})

t.test("a program's route keeps a path that the server took later", async (t) => {
  class Own extends Resource {
    contentTypesProvided() {
      return { 'text/plain': () => 'own' }
    }
  }
  for (const [pattern, path] of [
    ['/openapi.json', 'openapi.json'],
    ['/:page', 'openapi.json'],
    ['/_site/logo.webp', '_site/logo.webp'],
    ['/actors/:who/feed', 'actors/club/feed'],
    ['/calendars/:a/:b/events/:c', 'calendars/club/diary/events/1'],
  ]) {
    const server = await startWithRoutes({
      config: await serverSettings(),
      routes: new Application().route(pattern, Own),
    })
    t.teardown(() => server.close())
    t.equal(await (await fetch(server.url + path)).text(), 'own')
  }
})
