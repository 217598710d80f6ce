import { Application, Resource } from 'turnout'

class Greeting extends Resource {
  generateEtag() {
    return this.params.name
  }

  contentTypesProvided() {
    return {
      'text/plain': () => `Hello, ${this.params.name}!\n`,
      'application/json': () => ({ hello: this.params.name }),
    }
  }
}

const server = await new Application().route('/hello/:name', Greeting).listen({ port: process.env.PORT ?? 8080 })
console.log(`${server.url}hello/world`)
