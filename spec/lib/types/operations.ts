// The test compiles this file. A line that is expected to be an error, and is not, fails the compilation.
import { type } from 'arktype'
import { Application, accepted, JsonResource, type Operations, operation, Resource } from 'turnout'
import { z } from 'zod'

type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false
const is =
  <Expected>() =>
  <Actual>(_value: Actual, ..._proof: Same<Actual, Expected> extends true ? [] : [never]) => {}

interface Row {
  id: number
  title: string
  secret: string
}
const Shown = z.object({ id: z.number(), title: z.string(), tags: z.array(z.string()).default([]) })

class Right extends JsonResource<{ id: string }, Map<number, Row>, Row> {
  static override operations: Operations<Right> = {
    GET: operation(
      { params: z.object({ id: z.coerce.number() }), query: z.object({ full: z.stringbool() }), response: Shown },
      (r, { params, query, body }) => {
        is<Right>()(r)
        is<Row>()(r.found)
        is<{ id: number }>()(params)
        is<{ full: boolean }>()(query)
        is<undefined>()(body)
        return r.found
      },
    ),
    POST: operation(
      {
        body: z.object({ n: z.number().default(1) }),
        response: Shown,
        location: ({ id }, r) => `${r.request.path}/${id.toFixed()}`,
      },
      async (r, { body }) => {
        is<{ n: number }>()(body)
        return r.found
      },
    ),
    PATCH: operation({ body: type({ title: 'string' }), response: type({ id: 'number' }) }, (r, { body }) => {
      is<string>()(body.title)
      return r.found
    }),
    PUT: operation({ statuses: [202] }, () => accepted()),
    DELETE: operation({}, (r) => r.context.delete(r.found.id)),
  }

  override async find() {
    return this.context.get(Number(this.params.id))
  }
}

export class Narrower extends Right {
  static override operations: Operations<Narrower> = { GET: operation({ response: z.number() }, (r) => r.count) }
  count = 1
}

export class Wrong extends JsonResource<{ id: string }, undefined, Row> {
  static override operations: Operations<Wrong> = {
    // @ts-expect-error: the result lacks a title
    GET: operation({ response: Shown }, () => ({ id: 1 })),
    // @ts-expect-error: the id is no number
    POST: operation({ response: Shown }, async () => ({ id: 'one', title: '' })),
    // @ts-expect-error: the body has no such member
    PUT: operation({ body: Shown }, (_r, { body }) => body.name),
    // @ts-expect-error: no schema was given for the body
    PATCH: operation({}, (_r, { body }) => body.title),
    // @ts-expect-error: the row has no such member
    DELETE: operation({}, (r) => r.found.author),
    // @ts-expect-error: there is no such option
    QUERY: operation({ responses: Shown }, () => {}),
  }

  // @ts-expect-error: that is no row
  override find() {
    return { id: 1 }
  }
}

new Application()
  .route('/:id', Right, new Map())
  .route('/photo', class extends Resource {}, undefined, { PUT: { accepts: ['image/*'] } })
  // @ts-expect-error: the pattern lacks :id
  .route('/', Right, new Map())
  // @ts-expect-error: there is no such option
  .route('/other', class extends Resource {}, undefined, { PUT: { accept: ['image/*'] } })
