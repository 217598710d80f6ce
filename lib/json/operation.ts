import type { Eventually } from '../eventually.js'
import type { Outcome } from '../outcome.js'
import type { InputOf, OutputOf, Schema } from '../request/schema.js'
import type { Method } from '../resource.js'

/** What can be said of one method, both in `operation()` and in the fourth argument of `route()`. */
export interface Described<Params = Schema, Query = Schema, Content = Schema, Response = Schema> {
  summary?: string
  description?: string
  tags?: readonly string[]
  /** The route's parameters. What fails is 404. */
  params?: Params
  /** The query. What fails is 400. */
  query?: Query
  /** The JSON content. What fails is 422. */
  body?: Content
  /** The JSON of the answer. Members that it does not name are not sent. Without it, a write is answered with 204. */
  response?: Response
  /** Lets in a client for whom `isAuthorized` is false. */
  anonymous?: boolean
  /** The statuses of the `HttpError`s that your code throws. */
  errors?: readonly number[]
  /** The statuses of success, if your code chooses them by returning `accepted()` or its like. */
  statuses?: readonly number[]
}

/** The options that a handler's own types do not change. */
export interface Options extends Described {
  creates?: boolean
  location?(value: unknown, resource: unknown): string | URL
}

/** A request's parts, as the schemas gave them back. */
export interface Input<Params = unknown, Query = unknown, Content = unknown> {
  params: Params
  query: Query
  body: Content
}

/** One method of a `JsonResource`. `handle` is declared as a method, so that a subclass may have a table of its own. */
export interface Operation<R = unknown> extends Options {
  handle(resource: R, input: Input): unknown
}

/**
 * The table of a `JsonResource`: an operation for each method that it allows.
 * @example static override operations: Operations<Note> = { GET: operation({ response: Shown }, (r) => r.found) }
 */
export type Operations<R> = { readonly [Name in Method]?: Operation<R> }

type Parsed<S> = S extends Schema ? OutputOf<S> : undefined
type Returned<S> = S extends Schema ? InputOf<S> : unknown

const SCHEMAS = ['params', 'query', 'body', 'response'] as const
const OPTIONS = [...SCHEMAS, 'location', 'creates', 'anonymous', 'summary', 'description', 'tags', 'errors', 'statuses']

/**
 * Joins a method's schemas to its handler, whose input and result are typed by them.
 * @example PUT: operation({ body: Changes, response: Shown }, (r, { body }) => r.context.edit(r.found, body))
 */
export function operation<
  R,
  Params extends Schema | undefined = undefined,
  Query extends Schema | undefined = undefined,
  Content extends Schema | undefined = undefined,
  Response extends Schema | undefined = undefined,
  Result extends Returned<Response> = Returned<Response>,
>(
  options: Described<Params, Query, Content, Response> & {
    /** For a PUT: where `find()` finds nothing, the handler runs with `isNew`, and the answer is 201. */
    creates?: boolean
    /** Makes the answer a 201, with this Location. */
    location?: (value: Result, resource: R) => string | URL
  },
  handle: (resource: R, input: Input<Parsed<Params>, Parsed<Query>, Parsed<Content>>) => Eventually<Result | Outcome>,
): Operation<R> {
  checkOptions('operation()', options, OPTIONS)
  if (typeof handle !== 'function') throw new TypeError('operation() takes its options, and then a handler')
  return { ...options, handle }
}

/** A misspelt `response` would send nothing, and a misspelt `body` would check nothing. */
export function checkOptions(where: string, options: Described, known: readonly string[]): void {
  const unknown = Object.keys(options).find((name) => !known.includes(name))
  if (unknown) throw new TypeError(`${where} has no option ${unknown}: write one of ${known.join(', ')}`)
  for (const name of SCHEMAS) {
    if (options[name] !== undefined && typeof options[name]?.['~standard']?.validate !== 'function') {
      throw new TypeError(`The ${name} of ${where} is no Standard Schema: give one such as z.object({ … })`)
    }
  }
}
