import { andThen, type Eventually } from '../eventually.js'
import { HttpError } from '../http-error.js'
import { created, Outcome, ok } from '../outcome.js'
import { parseParams } from '../request/schema.js'
import { type Acceptors, type ActionResult, type Method, type Providers, Resource } from '../resource.js'
import { notFound } from '../response/refusals.js'
import type { Input, Operation, Operations } from './operation.js'
import { toResponse } from './response.js'

export const JSON_TYPE = 'application/json'

/**
 * A resource of a JSON API. Its static table gives each method's schemas and handler, and `openapi()` reads the same
 * table. Every callback of `Resource` can still be overridden.
 * @example
 * class Note extends JsonResource<{ id: string }, Map<string, Row>, Row> {
 *   static override operations: Operations<Note> = { GET: operation({ response: Shown }, (r) => r.found) }
 *   override find() { return this.context.get(this.params.id) }
 * }
 */
export class JsonResource<Params = Record<never, never>, Context = undefined, Row = unknown> extends Resource<
  Params,
  Context
> {
  static operations: Operations<never> = {}

  readonly #operation: Operation | undefined = operationOf(this, this.request.method)
  #row: Row | undefined
  #input: Eventually<Input> | undefined

  /** What `find()` returned. */
  get found(): Row {
    if (this.#row !== undefined) return this.#row
    throw new TypeError(
      `${this.constructor.name} has found nothing: read found only after find(), and where a PUT creates, only if isNew is false`,
    )
  }

  /** Did `find()` find nothing? Only a PUT with `creates` goes on from there. */
  get isNew(): boolean {
    return this.#row === undefined
  }

  /** Loads the row, inside the write lock. `undefined` or `null` is 404. Default: the resource exists. */
  find(): Eventually<Row | undefined | null> {
    // A class that does not override this has no row, and so has no reason to name a type for it.
    return true as Row
  }

  /** May this client do this to what was found? It is asked inside the write lock. Default: true. If not, 403. */
  permits(): Eventually<boolean> {
    return true
  }

  override allowedMethods(): Eventually<readonly Method[]> {
    return Object.keys(operationsOf(this))
  }

  override contentTypesAccepted(method: Method): Eventually<Acceptors | undefined> {
    const operation = operationOf(this, method)
    if (!operation) return {}
    // A QUERY's acceptor runs before `find()` and `permits()`, so its provider runs the handler.
    const accept = (): ActionResult => (method === 'QUERY' ? undefined : this.#write(operation))
    return { [operation.body ? JSON_TYPE : '*/*']: accept }
  }

  /** With no parameters, every client would have the same key. That is worth the wait only to protect a validator. */
  override lockKey(): Eventually<string> {
    const raw = this.params ?? {}
    const base = Resource.prototype
    const hasValidator = this.generateEtag !== base.generateEtag || this.lastModified !== base.lastModified
    if (Object.keys(raw).length === 0 && !hasValidator) return crypto.randomUUID()
    // `/notes/01` and `/notes/1` are one row if the schema reads both as 1.
    return andThen(this.#parsed(), ({ params }) => {
      const entries = Object.entries({ ...raw, ...Object(params) }).map(([name, value]) => [name, String(value)])
      return `${this.constructor.name} ${JSON.stringify(entries.sort())}`
    })
  }

  override resourceExists(): Eventually<boolean> {
    const row = andThen(this.#parsed(), () => this.find())
    return andThen(row, (row) => {
      this.#row = row === null || row === false ? undefined : row
      if (!this.isNew) return this.#ifPermitted(true)
      const { method } = this.request
      const goesOn = method === 'POST' ? this.allowMissingPost() : method === 'PUT' && this.#operation?.creates
      return andThen(goesOn, (goesOn) => (goesOn ? this.#ifPermitted(false) : false))
    })
  }

  override contentTypesProvided(): Eventually<Providers | undefined> {
    const operation = this.request.isSafe ? this.#operation : operationOf(this, 'GET')
    return operation ? { [JSON_TYPE]: () => this.#read(operation) } : {}
  }

  override deleteResource(): ActionResult {
    return this.#operation ? this.#write(this.#operation) : super.deleteResource()
  }

  #ifPermitted(exists: boolean): Eventually<boolean> {
    return andThen(this.permits(), (answer: unknown) => {
      if (answer === true) return exists
      if (!answer) throw new HttpError(403, 'You are not allowed to do this')
      throw answer instanceof HttpError ? answer : new TypeError('permits() must give true or false')
    })
  }

  #parsed(): Eventually<Input> {
    this.#input ??= this.#parse(this.#operation)
    return this.#input
  }

  /** The parameters and the query. The content is read only when the handler is about to run. */
  #parse(operation: Operation | undefined): Eventually<Input> {
    const { request } = this
    const params = operation?.params && parseParams(operation.params, this.params, () => notFound({ request }))
    return andThen(params, (params) => ({
      params,
      query: operation?.query && request.parseQuery(operation.query),
      body: undefined,
    }))
  }

  #handle(operation: Operation): unknown {
    const parsed = operation === this.#operation ? this.#parsed() : this.#parse(operation)
    const { body: schema } = operation
    const input = schema
      ? andThen(parsed, async (input) => ({ ...input, body: await this.request.body.json(schema) }))
      : parsed
    return andThen(input, (input) => operation.handle(this, input))
  }

  #read(operation: Operation): unknown {
    return andThen(this.#handle(operation), (result) => {
      if (result instanceof Outcome || result instanceof HttpError) return result
      // The engine would take a string for the finished content.
      return andThen(this.#shown(operation, result), (json) => (typeof json === 'string' ? Object(json) : json))
    })
  }

  async #write(operation: Operation): Promise<Outcome | undefined> {
    const result = await this.#handle(operation)
    if (result instanceof HttpError) throw result
    if (result instanceof Outcome) return result
    const json = await this.#shown(operation, result)
    const replaces = operation.creates && !this.isNew
    if (operation.location && !replaces) return created(operation.location(result, this), json)
    return json === undefined ? undefined : ok(json)
  }

  #shown({ response }: Operation, result: unknown): unknown {
    return response && toResponse(response, result, () => `${this.request.method} of ${this.constructor.name}`)
  }
}

/** The table of a `JsonResource`'s class. */
export function operationsOf(resource: JsonResource<unknown, unknown>): Operations<unknown> {
  // TypeScript types every `constructor` as a plain function.
  return (resource.constructor as typeof JsonResource).operations
}

/** The operation that serves a method, if the resource is a `JsonResource` and has one. */
export function operationOf(resource: object, method: Method): Operation | undefined {
  return resource instanceof JsonResource ? operationsOf(resource)[method === 'HEAD' ? 'GET' : method] : undefined
}
