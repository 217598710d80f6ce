import { Application, JsonResource, operation, Resource } from 'turnout'
import { z } from 'zod'
import { AUTHORIZATION, GREETING, ITEMS, page } from './data.js'

class Greeting extends Resource {
  contentTypesProvided() {
    return { 'application/json': () => GREETING }
  }
}

class Item extends Resource {
  isAuthorized() {
    return this.request.header('authorization') === AUTHORIZATION
  }

  resourceExists() {
    this.item = ITEMS.get(this.params.id)
    return this.item !== undefined
  }

  contentTypesProvided() {
    return { 'application/json': () => this.item, 'text/html': () => page(this.item) }
  }

  generateEtag() {
    return this.item.version
  }
}

const Shown = z.object({ id: z.string(), title: z.string(), done: z.boolean() })

class Row extends JsonResource {
  static operations = { GET: operation({ response: Shown }, (r) => r.found) }

  find() {
    return ITEMS.get(this.params.id)
  }
}

const server = await new Application()
  .route('/hello', Greeting)
  .route('/items/:id', Item)
  .route('/rows/:id', Row)
  .listen()
console.log(server.url)
