import { createHash } from 'node:crypto'
import { serve } from './loopback.js'

/**
 * Serves `files`, by path, until the test ends. A file is its text, which gets a tag; a status; an object, which is
 * ActivityPub; or a `node:http` listener. `requests(path)` gives the status of each answer for that path so far.
 */
export async function serveFiles(t, files = {}) {
  const log = []
  const url = await serve(t, (request, response) => {
    const path = request.url.slice(1)
    log.push({ path, response })
    const file = files[path] ?? files[path.replace(/\?.*/, '')] ?? 404
    if (typeof file === 'function') return file(request, response)
    if (typeof file === 'number') return response.writeHead(file).end()
    if (typeof file !== 'string' && !Buffer.isBuffer(file)) {
      const document = { '@context': 'https://www.w3.org/ns/activitystreams', id: url + path, ...file }
      return response.writeHead(200, { 'content-type': 'application/activity+json' }).end(JSON.stringify(document))
    }
    const etag = `"${createHash('sha256').update(file).digest('hex')}"`
    if (request.headers['if-none-match'] === etag) return response.writeHead(304).end()
    response.writeHead(200, { etag }).end(file)
  })
  const requests = (path) => log.filter((entry) => entry.path === path).map(({ response }) => response.statusCode)
  return { url, files, requests }
}

/** Runs the short form on a server, and gives the JSON result or problem with its `status`. */
export async function ask(server, ...sources) {
  const parameters = new URLSearchParams([['rtype', 'json'], ...sources.map((source) => ['source', source])])
  const response = await fetch(`${server.url}events?${parameters}`)
  return { ...(await response.json()), status: response.status }
}
