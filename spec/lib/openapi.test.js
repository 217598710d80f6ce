import { type } from 'arktype'
import { Application, JsonResource, openapi, operation, Resource } from 'turnout'
import { z } from 'zod'
import { checkerFor, validity } from '../support/openapi.js'
import t from '../support/tap.js'

const info = { title: 'Test', version: '1' }
const ref = (name) => ({ $ref: `#/components/schemas/${name}` })
const never = () => {
  throw new Error('openapi() ran code of a resource')
}

function tableOf(options) {
  return class Thing extends JsonResource {
    static operations = Object.fromEntries(
      Object.entries(options).map(([method, one]) => [method, operation(one, never)]),
    )
  }
}

t.test('routes() lists patterns and classes, with mounts resolved', async (t) => {
  class Plain extends Resource {}
  const inner = new Application()
  const app = new Application().route('/', Plain).mount('/v1', inner)
  inner.route('/:id', Plain)
  t.strictSame(app.routes(), [
    { pattern: '/', Class: Plain },
    { pattern: '/v1/:id', Class: Plain },
  ])
})

t.test('an operation has its parameters, conditional fields and security', async (t) => {
  const schemas = {
    params: z.object({ id: z.coerce.number() }),
    query: z.object({ q: z.string(), n: z.string().optional() }),
  }
  class Note extends tableOf({
    GET: { ...schemas, summary: 'Read', tags: ['notes'], anonymous: true, response: z.null() },
    DELETE: {},
  }) {
    isAuthorized = never
    generateEtag = never
  }
  const app = new Application().mount('/:club', new Application().route('/my notes/:id.json', Note))
  const document = openapi(app, { info, securitySchemes: { bearer: { type: 'http', scheme: 'bearer' } } })
  t.strictSame(await validity(document), { valid: true })
  const { get, delete: remove } = document.paths['/{club}/my%20notes/{id}.json']
  t.strictSame(
    get.parameters.map(({ name, in: place, required, schema }) => [name, place, required, schema.type]),
    [
      ['club', 'path', true, 'string'],
      ['id', 'path', true, 'number'],
      ['q', 'query', true, 'string'],
      ['n', 'query', false, 'string'],
      ['If-Match', 'header', undefined, 'string'],
      ['If-None-Match', 'header', undefined, 'string'],
    ],
  )
  t.strictSame([get.summary, get.tags, Object.keys(get.responses[200].headers)], ['Read', ['notes'], ['ETag']])
  t.strictSame([get.security, remove.security], [[{ bearer: [] }, {}], [{ bearer: [] }]])
  t.strictSame([401 in get.responses, 401 in remove.responses], [false, true])
})

t.test('recursive, named and shared schemas are components, each once', async (t) => {
  const User = z.object({ name: z.string().default('') }).meta({ id: 'User' })
  const Tree = z.object({
    by: User,
    get children() {
      return z.array(Tree)
    },
  })
  const Shared = z.object({ n: z.number() })
  const Chain = type.module({ link: { 'next?': 'link', n: 'number' } }).link
  const app = new Application()
    .route('/a', tableOf({ GET: { response: Tree }, PUT: { body: User, response: Shared } }))
    .route('/b', tableOf({ GET: { response: z.object({ tree: Tree }) }, PUT: { response: Shared } }))
    .route('/c', tableOf({ GET: { response: Chain } }))
  const document = openapi(app, { info })
  t.strictSame(await validity(document), { valid: true })

  const sent = (path, method) => document.paths[path][method].responses[200].content['application/json'].schema
  t.strictSame(sent('/a', 'get'), ref('ThingResponse'))
  t.strictSame(sent('/b', 'get').properties.tree, ref('ThingResponse'))
  t.strictSame([sent('/a', 'put'), sent('/b', 'put')], [ref('ThingResponse2'), ref('ThingResponse2')])
  t.strictSame(document.paths['/a'].put.requestBody.content['application/json'].schema, ref('UserInput'))
  const { User: output, UserInput: input } = document.components.schemas
  t.strictSame([output.required, input.required], [['name'], undefined])

  const faults = checkerFor(document)
  const leaf = (name) => ({ by: { name }, children: [] })
  t.equal(faults(sent('/a', 'get'), { ...leaf('a'), children: [leaf('b')] }).length, 0)
  t.equal(faults(sent('/a', 'get'), { ...leaf('a'), children: [leaf(1)] }).length, 1)
  t.equal(faults(sent('/c', 'get'), { n: 1, next: { n: 'two' } }).length, 1)
})

t.test('a plain resource is in the document if its route describes it', async (t) => {
  class Photo extends Resource {
    allowedMethods = never
    resourceExists = never
    contentTypesProvided = never
    contentTypesAccepted = never
  }
  const description = { GET: { provides: ['image/png'] }, PUT: { accepts: ['image/*'], errors: [507] } }
  const app = new Application().route('/photos/*path', Photo, undefined, description).route('/private', Photo)
  const document = openapi(app, { info })
  t.strictSame(await validity(document), { valid: true })
  t.strictSame(Object.keys(document.paths), ['/photos/{path}'])
  const { get, put } = document.paths['/photos/{path}']
  t.equal(Object.keys(get.responses).join(' '), '200 206 304 400 404 406 412 414 416')
  t.equal(Object.keys(put.responses).join(' '), '201 204 400 408 412 413 414 415 507')
  t.strictSame([get.responses[200].content, put.requestBody.content], [{ 'image/png': {} }, { 'image/*': {} }])
})

t.test('a mistake names its place', async (t) => {
  const documenting = (options) => () => openapi(new Application().route('/:id', tableOf(options)), { info })
  const describing = (description) => () =>
    new Application().route('/a', class extends Resource {}, undefined, description)
  const opaque = { '~standard': { validate: (value) => ({ value }) } }
  for (const [mistake, message] of [
    [documenting({ GET: { response: z.date() } }), /response of GET \/\{id\} \(Thing\) has no JSON Schema: Date/],
    [documenting({ PUT: { body: opaque } }), /body of PUT \/\{id\} \(Thing\) has no JSON Schema: its library/],
    [() => openapi(new Application(), { title: 'Test' }), /needs a title and a version, as in/],
    [describing({ summary: 'A thing' }), /description of \/a has summary: list methods/],
    [describing({ GET: { provide: [] } }), /GET \/a has no option provide/],
  ]) {
    t.throws(mistake, message)
  }
})
