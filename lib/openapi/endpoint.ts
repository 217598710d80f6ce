import type { Application } from '../application.js'
import { JSON_TYPE, JsonResource, operationOf, operationsOf } from '../json/json-resource.js'
import type { Options } from '../json/operation.js'
import { type AnyResource, type Callback, Resource } from '../resource.js'
import { specimenOf } from '../routing/inspect.js'
import { parameterNames, parsePattern, type Segment } from '../routing/pattern.js'
import type { MethodDescription } from './description.js'

/** The methods that OpenAPI 3.1 has a place for. HEAD and OPTIONS follow from them. */
const METHODS = ['GET', 'POST', 'PUT', 'PATCH', 'DELETE']

/** One method at one path, and all that is known of it without running its code. */
export interface Endpoint extends MethodDescription, Options {
  method: string
  /** As OpenAPI writes it: `/notes/{id}`. */
  path: string
  parameters: string[]
  className: string
  provides: readonly string[]
  accepts: readonly string[]
  /** Does an `operation()` serve it? */
  isOperation: boolean
  /** Has the developer overridden this? */
  overrides(name: Callback | 'find' | 'permits'): boolean
}

export function endpointsOf(app: Application): Endpoint[] {
  return app.routes().flatMap(({ pattern, Class, description = {} }) => {
    const resource = specimenOf(Class)
    const table = resource instanceof JsonResource ? operationsOf(resource) : {}
    const segments = parsePattern(pattern)
    return METHODS.filter((method) => table[method] ?? description[method]).map((method) => {
      const operation = operationOf(resource, method)
      const described = { ...operation, ...description[method] }
      return {
        ...described,
        method,
        path: `/${segments.map(templateOf).join('/')}`,
        parameters: parameterNames(segments),
        className: Class.name,
        provides: withJson(described.provides, described.response, operation?.response),
        accepts: withJson(described.accepts, described.body, operation?.body),
        isOperation: operation !== undefined,
        overrides: (name) => isOverridden(resource, name),
      }
    })
  })
}

/** A schema means `application/json`, unless a description of a plain resource names the types. */
function withJson(named: readonly string[] | undefined, schema: unknown, ofOperation: unknown): string[] {
  return [...new Set([...(ofOperation || (schema && !named) ? [JSON_TYPE] : []), ...(named ?? [])])]
}

function isOverridden(resource: AnyResource, name: string): boolean {
  if (resource instanceof JsonResource) return Reflect.get(resource, name) !== Reflect.get(JsonResource.prototype, name)
  return name in Resource.prototype && Reflect.get(resource, name) !== Reflect.get(Resource.prototype, name)
}

function templateOf(segment: Segment): string {
  if (segment.kind === 'literal') return encodeURI(segment.text)
  return `{${segment.name}}${segment.kind === 'parameter' ? encodeURI(segment.suffix) : ''}`
}
