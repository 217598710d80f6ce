import { type JsonSchema, jsonSchemaOf, resolve, type Side } from '../json/json-schema.js'
import { Components } from './components.js'
import type { Endpoint } from './endpoint.js'

const ROLES = { params: 'Params', query: 'Query', body: 'Body', response: 'Response' }
type Role = keyof typeof ROLES

/** RFC 9457, with the member that a failed schema adds. */
const PROBLEM: JsonSchema = {
  title: 'Problem',
  type: 'object',
  properties: {
    type: { type: 'string', format: 'uri-reference' },
    title: { type: 'string' },
    status: { type: 'integer' },
    detail: { type: 'string' },
    errors: {
      type: 'array',
      items: {
        type: 'object',
        properties: { path: { type: 'array', items: { type: ['string', 'integer'] } }, message: { type: 'string' } },
        required: ['path', 'message'],
      },
    },
  },
  required: ['type', 'title', 'status'],
}

const ROOT = { $ref: '#' }

/** Turns the schemas of some endpoints into those of one document. */
export class Schemas {
  readonly components = new Components()
  readonly problem = this.components.adopt(ROOT, PROBLEM, 'Problem', 'output')

  constructor(private readonly endpoints: readonly Endpoint[]) {
    // Where a named schema has two forms, the one that clients receive keeps the name.
    for (const endpoint of endpoints) this.content(endpoint, 'response')
  }

  /** The schema of a body or a response. One that several endpoints share is a component. */
  content(endpoint: Endpoint, role: 'body' | 'response'): JsonSchema | undefined {
    const root = converted(endpoint, role)
    if (!root) return undefined
    const isShared = this.endpoints.some((other) => other !== endpoint && other[role] === endpoint[role])
    const isComponent = !root.$ref && (isShared || JSON.stringify(root).includes('"$ref":"#"'))
    return this.#adopt(isComponent ? ROOT : root, root, endpoint, role)
  }

  /** The members of the parameters or of the query. */
  members(endpoint: Endpoint, role: 'params' | 'query'): { name: string; required: boolean; schema: JsonSchema }[] {
    const root = converted(endpoint, role)
    if (!root) return []
    const { properties, required = [] } = resolve(root, root)
    // OpenAPI reads an object in a query as its members, so a union or a record can stand as one parameter.
    if (!properties) return [{ name: role, required: false, schema: this.#adopt(root, root, endpoint, role) }]
    return Object.entries(properties).map(([name, schema]) => ({
      name,
      required: required.includes(name),
      schema: this.#adopt(schema, root, endpoint, role),
    }))
  }

  #adopt(part: JsonSchema, root: JsonSchema, { className }: Endpoint, role: Role): JsonSchema {
    return this.components.adopt(part, root, className + ROLES[role], sideOf(role))
  }
}

function sideOf(role: Role): Side {
  return role === 'response' ? 'output' : 'input'
}

function converted(endpoint: Endpoint, role: Role): JsonSchema | undefined {
  const schema = endpoint[role]
  try {
    return schema && jsonSchemaOf(schema, sideOf(role))
  } catch (cause) {
    const { method, path, className } = endpoint
    const reason = cause instanceof Error ? cause.message : cause
    throw new TypeError(`The ${role} of ${method} ${path} (${className}) has no JSON Schema: ${reason}`, { cause })
  }
}
