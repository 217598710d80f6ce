import { andThen, type Eventually, isPending } from '../eventually.js'
import { HttpError } from '../http-error.js'

/** The parts of Standard Schema and Standard JSON Schema that we use. zod, Valibot and ArkType all have the first. */
export interface Schema<Output = unknown> {
  readonly '~standard': {
    readonly validate: (value: unknown) => Eventually<Result<Output>>
    readonly jsonSchema?: Readonly<Record<'input' | 'output', Converter>>
  }
}

type Converter = (options: { target: string; libraryOptions?: Record<string, unknown> }) => Record<string, unknown>

export type OutputOf<S> = S extends Schema<infer Output> ? Output : never

/** What a schema takes. One that does not say is assumed to take what it gives. */
export type InputOf<S> = S extends { readonly '~standard': { readonly types?: { readonly input: infer Input } } }
  ? Input
  : OutputOf<S>

type Result<Output> = { readonly value: Output; readonly issues?: undefined } | { readonly issues: readonly Issue[] }

interface Issue {
  readonly message: string
  readonly path?: readonly (PropertyKey | { readonly key: PropertyKey })[] | undefined
}

/** Keeps the answer to a long list of bad items smaller than the list. */
const MOST_ISSUES = 100

export async function parseContent<Output>(schema: Schema<Output>, value: unknown): Promise<Output> {
  const result = await schema['~standard'].validate(value)
  if (result.issues) throw invalid(422, 'content', result.issues)
  return result.value
}

export function parseParams(schema: Schema, params: unknown, failure: () => HttpError): Eventually<unknown> {
  return andThen(schema['~standard'].validate(params), (result) => {
    if (result.issues) throw failure()
    return result.value
  })
}

export function parseQuery<Output>(schema: Schema<Output>, query: URLSearchParams): Output {
  const check = (asList: ReadonlySet<unknown>): Result<Output> => {
    const entries = [...new Set(query.keys())].map((name) => {
      const values = query.getAll(name)
      return [name, values.length > 1 || asList.has(name) ? values : values[0]]
    })
    const result = schema['~standard'].validate(Object.fromEntries(entries))
    if (isPending(result)) throw new TypeError('parseQuery() needs a schema with no asynchronous checks')
    return result
  }
  const plain = check(new Set())
  if (!plain.issues) return plain.value

  // `?tag=a` does not show whether `tag` is a value or a list of one, so what fails as the first is tried as the second.
  const listed = check(new Set(plain.issues.map(parameterOf)))
  if (!listed.issues) return listed.value
  const failing = new Set(listed.issues.map(parameterOf))
  const issues = plain.issues.filter((issue) => failing.has(parameterOf(issue)))
  throw invalid(400, 'query', issues.length > 0 ? issues : listed.issues)
}

function pathOf({ path = [] }: Issue): (string | number)[] {
  return path
    .map((segment) => (typeof segment === 'object' ? segment.key : segment))
    .map((key) => (typeof key === 'number' ? key : String(key)))
}

function parameterOf(issue: Issue): string | number | undefined {
  return pathOf(issue)[0]
}

function invalid(status: number, what: string, issues: readonly Issue[]): HttpError {
  const errors = issues.slice(0, MOST_ISSUES).map((issue) => ({ path: pathOf(issue), message: issue.message }))
  return new HttpError(status, `The ${what} is not valid. ${causesOf(issues)}`, { extensions: { errors } })
}

/** The first few issues, as one line. */
export function causesOf(issues: readonly Issue[]): string {
  return issues
    .slice(0, 3)
    .map((issue) => (issue.path?.length ? `${pathOf(issue).join('.')}: ${issue.message}` : issue.message))
    .join('; ')
}
