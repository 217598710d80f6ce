import { STATUS_CODES } from 'node:http'
import type { Application } from '../application.js'
import type { JsonSchema } from '../json/json-schema.js'
import { PROBLEM_JSON } from '../response/problem.js'
import { mediaType } from '../syntax/media-type.js'
import { type Endpoint, endpointsOf } from './endpoint.js'
import { Schemas } from './schemas.js'
import { statusesOf } from './statuses.js'

type Members = Record<string, unknown>

/** The parts of the document that only its author knows. Each is written as OpenAPI 3.1 has it. */
export interface OpenApiOptions {
  info: Members & { title: string; version: string }
  servers?: readonly (Members & { url: string })[]
  /** Any one of them serves for a resource that overrides `isAuthorized`. */
  securitySchemes?: Record<string, Members>
}

export interface OpenApiDocument extends Pick<OpenApiOptions, 'info' | 'servers'> {
  openapi: string
  paths: Record<string, Record<string, Members>>
  components: Pick<OpenApiOptions, 'securitySchemes'> & { schemas: Record<string, Members> }
}

const TEXT = { type: 'string' }

/**
 * The OpenAPI 3.1 document of an application's `JsonResource`s, and of the routes that have a description.
 * Statuses are derived from the decision graph. It runs no code of the resources.
 * @example const document = openapi(app, { info: { title: 'Notes', version: '1' } })
 */
export function openapi(app: Application, options: OpenApiOptions): OpenApiDocument {
  if (typeof options?.info?.title !== 'string' || typeof options.info.version !== 'string') {
    throw new TypeError(
      "openapi() needs a title and a version, as in openapi(app, { info: { title: 'Notes', version: '1' } })",
    )
  }
  const { info, servers, securitySchemes } = options
  const endpoints = endpointsOf(app)
  const schemas = new Schemas(endpoints)
  const paths: OpenApiDocument['paths'] = {}
  for (const endpoint of endpoints) {
    const { path, method, summary, description, tags, accepts } = endpoint
    const parameters = parametersOf(endpoint, schemas)
    const body = schemas.content(endpoint, 'body')
    const responses = statusesOf(endpoint).map((status) => [status, responseOf(status, endpoint, schemas)])
    const operation = {
      summary,
      description,
      tags,
      security: securityOf(endpoint, Object.keys(securitySchemes ?? {})),
      parameters: parameters.length > 0 ? parameters : undefined,
      requestBody: accepts.length > 0 ? { required: true, content: contentOf(accepts, body) } : undefined,
      responses: Object.fromEntries(responses),
    }
    paths[path] = { ...paths[path], [method.toLowerCase()]: operation }
  }
  const components = { schemas: schemas.components.schemas, securitySchemes }
  // The copy has no `undefined` members, and shares no part with another.
  return JSON.parse(JSON.stringify({ openapi: '3.1.0', info, servers, paths, components }))
}

function securityOf({ overrides, anonymous }: Endpoint, schemes: readonly string[]): Members[] | undefined {
  if (!overrides('isAuthorized') || schemes.length === 0) return undefined
  return [...schemes.map((name) => ({ [name]: [] })), ...(anonymous ? [{}] : [])]
}

function parametersOf(endpoint: Endpoint, schemas: Schemas): Members[] {
  const params = schemas.members(endpoint, 'params')
  const schemaOf = (name: string): JsonSchema => params.find((member) => member.name === name)?.schema ?? TEXT
  return [
    ...endpoint.parameters.map((name) => ({ name, in: 'path', required: true, schema: schemaOf(name) })),
    ...schemas.members(endpoint, 'query').map((member) => ({ ...member, in: 'query' })),
    ...conditionsOf(endpoint).map((name) => ({ name, in: 'header', schema: TEXT })),
  ]
}

/** The conditional fields that are of use here. */
function conditionsOf({ method, creates, overrides }: Endpoint): string[] {
  const hasTag = overrides('generateEtag') || (method !== 'GET' && overrides('preconditionRequired'))
  return namesWhere({
    'If-Match': hasTag,
    'If-None-Match': hasTag || creates,
    'If-Modified-Since': overrides('lastModified') && method === 'GET',
    'If-Unmodified-Since': overrides('lastModified'),
  })
}

function responseOf(status: number, endpoint: Endpoint, schemas: Schemas): Members {
  const fields = fieldsOf(status, endpoint).map((name) => [name, { schema: TEXT }])
  return {
    description: STATUS_CODES[status] ?? 'Error',
    headers: fields.length > 0 ? Object.fromEntries(fields) : undefined,
    content: responseContent(status, endpoint, schemas),
  }
}

function responseContent(status: number, endpoint: Endpoint, schemas: Schemas): Members | undefined {
  const { errors, statuses, provides, overrides } = endpoint
  if (status >= 400 || errors?.includes(status)) {
    return contentOf(overrides('errorTypesProvided') ? [PROBLEM_JSON, '*/*'] : [PROBLEM_JSON], schemas.problem)
  }
  // A 202 from `deleteCompleted` has the handler's result. One that the handler chose has what it likes.
  const hasResult = [200, 201, 206, 300].includes(status) || (status === 202 && !statuses?.includes(202))
  if (!hasResult || provides.length === 0) return undefined
  return contentOf(provides, status === 206 ? undefined : schemas.content(endpoint, 'response'))
}

function fieldsOf(status: number, { method, location, isOperation, overrides }: Endpoint): string[] {
  const represents = method === 'GET' && [200, 206, 304].includes(status)
  const locates = location || (!isOperation && method !== 'PUT')
  return namesWhere({
    ETag: represents && overrides('generateEtag'),
    'Last-Modified': represents && overrides('lastModified'),
    Location: [301, 302, 303, 307, 308].includes(status) || (status === 201 && locates),
    'Content-Range': status === 206 || status === 416,
    'WWW-Authenticate': status === 401,
    'Retry-After': status === 429,
  })
}

function contentOf(types: readonly string[], schema: JsonSchema | undefined): Members {
  return Object.fromEntries(types.map((type) => [type, mediaType(type).isJson ? { schema } : {}]))
}

function namesWhere(conditions: Members): string[] {
  return Object.keys(conditions).filter((name) => conditions[name])
}
