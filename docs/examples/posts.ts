import { Application, JsonResource, type Operations, openapi, operation } from 'turnout'
import { z } from 'zod'

const Draft = z.object({ text: z.string().min(1) })
const Shown = z.object({ text: z.string(), author: z.string() })

type Row = z.infer<typeof Shown> & { version: string }
const USERS = new Map([
  ['Bearer one', 'editor'],
  ['Bearer two', 'reader'],
])

class Post extends JsonResource<{ id: string }, Map<string, Row>, Row> {
  static override operations: Operations<Post> = {
    GET: operation({ summary: 'Read a post', anonymous: true, response: Shown }, (r) => r.found),
    PUT: operation({ creates: true, body: Draft }, (r, { body }) => {
      r.context.set(r.params.id, { ...body, author: r.user, version: crypto.randomUUID() })
    }),
    DELETE: operation({}, (r) => r.context.delete(r.params.id)),
  }
  private user = ''

  override isAuthorized() {
    this.user = USERS.get(this.request.header('authorization') ?? '') ?? ''
    return this.user !== ''
  }

  override find() {
    return this.context.get(this.params.id)
  }

  override permits() {
    return this.request.isSafe || this.isNew || this.found.author === this.user
  }

  override generateEtag() {
    return this.found.version
  }
}

const api = new Application().route('/posts/:id', Post, new Map())
const document = openapi(api, { info: { title: 'Posts', version: '1' } })

class Document extends JsonResource {
  static override operations: Operations<Document> = { GET: operation({ response: z.unknown() }, () => document) }
}

const server = await api.route('/openapi.json', Document).listen({ port: process.env.PORT ?? 8080 })
console.log(`${server.url}posts/`)
