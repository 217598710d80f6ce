import { z } from 'zod'
import type { ResourceRequest } from '../../lib/index.js'
import type { Cursor } from '../../services/store/federation/collections.js'

const position = z
  .string()
  .regex(/^\d{1,15}$/, 'must come from the next or prev link of a page')
  .transform(Number)
  .optional()
export const paging = z.object({ page: z.string().optional(), before: position, after: position })

/** Which page a request asks for. Without one, it asks for the collection itself. */
export function cursorOf(request: ResourceRequest): Cursor | undefined {
  const { page, before, after } = request.parseQuery(paging)
  return (page ?? before ?? after) === undefined ? undefined : { before, after }
}
