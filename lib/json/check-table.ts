import { JsonResource, operationsOf } from './json-resource.js'
import type { Operation } from './operation.js'

/** Fails for a `JsonResource` that would not do what its table seems to say. */
export function checkTable(resource: JsonResource<unknown, unknown>): void {
  const { name } = resource.constructor
  const base = JsonResource.prototype
  const operations = Object.entries(operationsOf(resource))
  if (operations.length === 0 && resource.allowedMethods === base.allowedMethods) {
    throw new TypeError(`${name} has no operations: write static operations = { GET: operation({ … }, handler) }`)
  }
  if (resource.resourceExists !== base.resourceExists && resource.permits !== base.permits) {
    throw new TypeError(`${name} overrides resourceExists(), which is what asks permits(): write find() instead`)
  }
  for (const [method, operation] of operations) {
    const advice = adviceFor(method, operation)
    if (advice) throw new TypeError(`${name}.operations.${method} is mistaken: ${advice}`)
  }
}

function adviceFor(method: string, operation: Operation | undefined): string | undefined {
  const isRead = method === 'GET' || method === 'QUERY'
  if (method !== method.toUpperCase()) return `write ${method.toUpperCase()}`
  if (method === 'HEAD' || method === 'OPTIONS') return 'remove it, as the engine answers that method'
  if (typeof operation?.handle !== 'function') return 'write operation({ … }, handler)'
  if (isRead && !operation.response) return 'give it a response, such as z.unknown() to send whatever it returns'
  if (operation.body && (method === 'GET' || method === 'DELETE')) return 'it brings no content, so give it a query'
  if (operation.location && (isRead || method === 'DELETE')) return 'it creates nothing, so remove its location'
  if (operation.creates && method !== 'PUT') return 'only a PUT takes creates. For a 201, give it a location'
  return undefined
}
