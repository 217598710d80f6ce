import { Application, Resource } from 'turnout'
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

const server = await new Application().route('/hello', Greeting).route('/items/:id', Item).listen()
console.log(server.url)
