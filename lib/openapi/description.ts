import { checkOptions, type Described } from '../json/operation.js'
import type { Method } from '../resource.js'

/** What `openapi()` cannot learn from a class, for one method. It changes nothing of how requests are served. */
export interface MethodDescription extends Described {
  /** The media types of the answer. Those that are JSON have the schema `response`. */
  provides?: readonly string[]
  /** The media ranges of the content. Those that are JSON have the schema `body`. */
  accepts?: readonly string[]
}

/**
 * The fourth argument of `route()`, which describes a resource's methods to `openapi()`.
 * @example app.route('/photos/:name', Photo, photos, { GET: { provides: ['image/png'] }, PUT: { accepts: ['image/*'] } })
 */
export type Description = { readonly [Name in Method]?: MethodDescription }

const OPTIONS = 'summary description tags provides accepts params query body response anonymous errors statuses'

export function checkDescription(pattern: string, description: Description): void {
  for (const [method, described = {}] of Object.entries(description)) {
    if (method !== method.toUpperCase()) {
      throw new TypeError(`The description of ${pattern} has ${method}: list methods, as in { GET: { summary: … } }`)
    }
    checkOptions(`${method} ${pattern}`, described, OPTIONS.split(' '))
  }
}
