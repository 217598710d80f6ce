// Mistakes that released programs run with. Each keeps its answer, and gets one warning.
import { setImmediate as nextTurn } from 'node:timers/promises'
import t from 'tap'
import { Application, accepted, created, Resource, seeOther } from 'turnout'
import { overFetch } from '../support/adapters.js'

const heard = []
process
  .removeAllListeners('warning')
  .on('warning', ({ name, message }) => name === 'TurnoutWarning' && heard.push(message))

/** The warnings since the last call. */
const warnings = () => nextTurn().then(() => heard.splice(0))
const warnedOnce = async (t, remedy) => t.match((await warnings()).join('\n'), new RegExp(`^.*${remedy.source}.*$`))
const named = (name, Class) => Object.defineProperty(Class, 'name', { value: name })
const clientOf = async (Class, options) => (await overFetch(new Application(options).route('/', Class))).send

class Page extends Resource {
  contentTypesProvided() {
    return { 'application/json': () => 1 }
  }
}

for (const trace of [false, true]) {
  t.test(`a callback that is set too late changes no answer, ${trace ? 'traced' : 'untraced'}`, async (t) => {
    for (const [name, value] of [
      ['lastModified', new Date()],
      ['forbidden', true],
      ['isAuthorized', () => false],
    ]) {
      class Late extends Page {
        async serviceAvailable() {
          this[name] = value
          return true
        }
      }
      const send = await clientOf(named(`Late${trace}`, Late), { trace })
      t.strictSame([(await send({})).status, (await send({})).status], [200, 200], name)
      await warnedOnce(t, new RegExp(`${name} was set too late.*write ${name}\\(\\)`))
    }

    class Limited extends Resource {
      allowedMethods = () => ['PUT']
      contentTypesAccepted = () => ({ '*/*': (body) => body.text() })
      resourceExists() {
        this.maxBodyBytes = () => 1
        return true
      }
    }
    const put = await clientOf(named(`Limited${trace}`, Limited), { trace })
    t.strictSame((await put({ method: 'PUT', body: 'ab' })).status, 413, 'a read of the body asks for itself')
    await warnedOnce(t, /maxBodyBytes was set too late/)

    const Patched = named(`Patched${trace}`, class extends Page {})
    const send = await clientOf(Patched, { trace })
    await send({})
    Patched.prototype.isAuthorized = () => false
    t.strictSame((await send({})).status, 200)
    await warnedOnce(t, /isAuthorized was set too late/)
  })
}

t.test('a result that is not what it seems keeps its status', async (t) => {
  for (const [method, result, status, remedy] of [
    ['GET', () => Response.json({}, { status: 404 }), 200, /A provider of Odd returned a Response.*the content itself/],
    ['POST', () => new Response('', { status: 201 }), 204, /An action of Odd returned a Response.*return ok\(\)/],
    ['POST', () => new Error('No'), 204, /returned an Error.*throw it/],
    ['POST', () => created({ id: 1 }), 201, /created\(\) was given no address/],
    ['POST', () => seeOther(undefined), 303, /seeOther\(\) was given no address/],
    ['POST', () => accepted(Object.create(null)), 202, /accepted\(\) was given no address/],
  ]) {
    class Odd extends Resource {
      allowedMethods = () => ['GET', 'POST']
      contentTypesProvided = () => ({ 'application/json': result })
      processPost = result
    }
    const send = await clientOf(Odd)
    await send({ method })
    const answer = await send({ method })
    t.strictSame([answer.status, answer.headers.get('location')], [status, null])
    await warnedOnce(t, remedy)
  }
})

t.test("another router's syntax still starts", async (t) => {
  for (const [pattern, remedy] of [
    ['/:id(\\d+)', /write :id and check its value/],
    ['/a/:id{[0-9]+}/b', /write :id and check its value/],
    ['/:rest*', /write \*rest/],
    ['/[...rest]', /write \*rest/],
    ['/[id]', /write :id/],
    ['/<int:id>', /write :id/],
  ]) {
    new Application().mount('/in', new Application().route(pattern, Page))
    await warnedOnce(t, remedy)
  }
})

t.test('a method in lower case allows nothing', async (t) => {
  for (const [callback, status] of [
    ['allowedMethods', 405],
    ['knownMethods', 501],
  ]) {
    const send = await clientOf(
      class extends Page {
        [callback] = () => ['get']
      },
    )
    t.strictSame((await send({})).status, status)
    await warnedOnce(t, new RegExp(`${callback}\\(\\) gave 'get'.*write 'GET'`))
  }
})

t.test('a method that is named nearly as a callback is not called', async (t) => {
  for (const [name, callback] of [
    ['isForbidden', 'forbidden'],
    ['authorized', 'isAuthorized'],
    ['getLastModified', 'lastModified'],
    ['allowedMethod', 'allowedMethods'],
    ['etag', 'generateEtag'],
  ]) {
    const send = await clientOf(
      class extends Page {
        [name] = () => true
      },
    )
    t.strictSame((await send({})).status, 200)
    await warnedOnce(t, new RegExp(`defines ${name}, .*write ${callback}\\(\\)`))
  }
})

t.test('a correct program gets no warning', async (t) => {
  class Correct extends Page {
    etag = 'a field'
    allowedMethods = () => ['GET', 'POST']
    contentTypesAccepted = () => ({ '*/*': accepted })
    cacheControl = () => this.getOptions().cache
    getOptions = () => ({ cache: 'no-cache' })
  }
  new Application().route('/:id,likes/:name.ics/*rest', Correct)
  const send = await clientOf(Correct, { trace: true })
  for (const method of ['GET', 'POST', 'OPTIONS']) await send({ method })
  t.strictSame(await warnings(), [])
})
