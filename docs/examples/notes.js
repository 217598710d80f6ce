import { Application, HttpError, Resource, represent } from 'turnout'

class Note extends Resource {
  allowedMethods() {
    return ['GET', 'PUT', 'DELETE']
  }

  resourceExists() {
    this.note = this.context.get(this.params.id)
    return this.note !== undefined
  }

  generateEtag() {
    return this.note?.version
  }

  contentTypesProvided() {
    return { 'application/json': () => this.note }
  }

  contentTypesAccepted() {
    return {
      'application/json': async (body) => {
        const text = (await body.json())?.text
        if (typeof text !== 'string') throw new HttpError(422, 'A note needs a text')
        this.context.set(this.params.id, { text, version: crypto.randomUUID() })
        return represent()
      },
    }
  }

  deleteResource() {
    this.context.delete(this.params.id)
  }
}

const server = await new Application().route('/notes/:id', Note, new Map()).listen({ port: process.env.PORT ?? 8080 })
console.log(`${server.url}notes/`)
