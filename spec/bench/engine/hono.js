import { Hono, serveHono } from '../../peers/frameworks.js'
import { isCached, negotiate, tagOf } from './by-hand.js'
import { AUTHORIZATION, GREETING, ITEMS, page } from './data.js'

const app = new Hono()

app.get('/hello', (c) => c.json(GREETING))

app.get('/items/:id', (c) => {
  if (c.req.header('authorization') !== AUTHORIZATION) return c.body(null, 401, { 'www-authenticate': 'Bearer' })
  const item = ITEMS.get(c.req.param('id'))
  if (!item) return c.body(null, 404)
  const type = negotiate(c.req.header('accept'))
  if (!type) return c.body(null, 406)
  const headers = { etag: tagOf(item, type), vary: 'Accept' }
  if (isCached(c.req.header('if-none-match'), headers.etag)) return c.body(null, 304, headers)
  return type === 'text/html' ? c.html(page(item), 200, headers) : c.json(item, 200, headers)
})

serveHono({ fetch: app.fetch, hostname: '127.0.0.1', port: 0 }, ({ port }) => console.log(`http://127.0.0.1:${port}/`))
