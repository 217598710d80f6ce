// The bundled server, with a resource of your own beside its routes. It reads conf.json, as `turnout` does.
import { Application, Resource } from 'turnout'
import { startServer } from 'turnout/server'

class OpeningHours extends Resource {
  contentTypesProvided() {
    return { 'application/json': () => ({ saturday: '10:00-16:00' }) }
  }
}

const server = await startServer({ routes: new Application().route('/hours', OpeningHours), handleSignals: true })
console.log(`${server.url}hours`)
