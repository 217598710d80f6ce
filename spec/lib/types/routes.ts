// The test compiles this file. A line that is expected to be an error, and is not, fails the compilation.
import { Application, type Body, bearerJwt, HttpError, ok, Resource, weak } from 'turnout'
import { startServer } from 'turnout/server'
import { z } from 'zod'

class Plain extends Resource {}
class Named extends Resource<{ name: string }> {}
class Optional extends Resource<{ name?: string }> {}
class Stored extends Resource<{ id: string; rest: string }, { count: number }> {}

const app = new Application()
app.route('/', Plain).route('/:spare', Plain).route('/a', Optional)
app.route('/a/:name', Named).route('/b/:name.ics', Named).route('/c/:name,likes/d', Named)
app.route('/:id/*rest', Stored, { count: 1 })
app.route(String(Math.random()), Named)

// @ts-expect-error: the pattern lacks :name
app.route('/a', Named)
// @ts-expect-error: :names is another parameter
app.route('/:names', Named)
// @ts-expect-error: one of two is lacking
app.route('/:id', Stored, { count: 1 })
// @ts-expect-error: the class needs a context
app.route('/:id/*rest', Stored)
// @ts-expect-error: the context is of another type
app.route('/:id/*rest', Stored, { count: 'one' })
// @ts-expect-error: the class takes no context
app.route('/', Plain, {})
// @ts-expect-error: not a resource
app.route('/', Date)

const verify = bearerJwt({ issuer: 'https://id.example', audience: 'api', jwks: 'https://id.example/keys' })

export class Unannotated extends Resource<{ id: string }, Map<string, string>> {
  override allowedMethods() {
    return ['GET', 'PUT', 'REPORT']
  }
  override cors() {
    return { origins: '*' }
  }
  override rateLimited() {
    return this.context.size > 9 && 30
  }
  override async isAuthorized() {
    return (await verify(this.request))?.sub === this.params.id
  }
  override generateEtag() {
    return weak('a')
  }
  override contentTypesAccepted() {
    return {
      'application/json': async (body: Body) => ok((await body.json(z.object({ n: z.number() }))).n.toFixed()),
      'text/*': async (body: Body) => void this.context.set(this.params.id, await body.text()),
    }
  }
  override deleteResource() {
    this.context.delete(this.params.id)
  }
  override handleException(error: unknown) {
    return error instanceof RangeError ? new HttpError(422) : undefined
  }
}

export class Mistaken extends Resource<{ id: string }> {
  // @ts-expect-error: a question is answered with a boolean
  override isAuthorized() {
    return 'yes'
  }
  override resourceExists() {
    // @ts-expect-error: there is no such parameter
    return this.params.name === ''
  }
  override malformedRequest() {
    // @ts-expect-error: the schema makes it a number
    return this.request.parseQuery(z.object({ n: z.coerce.number() })).n === 'one'
  }
}

await app.listen({ port: process.env.PORT ?? 8080 })
await startServer({ config: { http: { port: 8080 } }, routes: app })
// @ts-expect-error: there is no such key
await startServer({ config: { prot: 8080 } })
