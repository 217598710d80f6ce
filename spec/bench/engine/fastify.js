import { fastify } from '../../peers/frameworks.js'
import { isCached, negotiate, tagOf } from './by-hand.js'
import { AUTHORIZATION, GREETING, ITEMS, page } from './data.js'

const string = { type: 'string' }
const returning = (properties) => ({ schema: { response: { 200: { type: 'object', properties } } } })
const app = fastify()

app.get('/hello', returning({ hello: string }), (_request, reply) => {
  reply.send(GREETING)
})

app.get(
  '/items/:id',
  returning({ id: string, title: string, done: { type: 'boolean' }, version: string }),
  ({ headers, params }, reply) => {
    if (headers.authorization !== AUTHORIZATION) return void reply.code(401).header('www-authenticate', 'Bearer').send()
    const item = ITEMS.get(params.id)
    if (!item) return void reply.code(404).send()
    const type = negotiate(headers.accept)
    if (!type) return void reply.code(406).send()
    const tag = tagOf(item, type)
    reply.header('etag', tag).header('vary', 'Accept')
    if (isCached(headers['if-none-match'], tag)) reply.code(304).send()
    else if (type === 'text/html') reply.type(type).send(page(item))
    else reply.send(item)
  },
)

app.get('/rows/:id', returning({ id: string, title: string, done: { type: 'boolean' } }), ({ params }, reply) => {
  const item = ITEMS.get(params.id)
  if (item) reply.send(item)
  else reply.code(404).send()
})

console.log(`${await app.listen({ host: '127.0.0.1', port: 0 })}/`)
