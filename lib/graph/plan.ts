import type { AnyResource, Callback, Method } from '../resource.js'
import { isSameList } from '../syntax/remember.js'
import { overridesOf } from './overrides.js'
import { type End, prune, type Step } from './prune.js'

/** The ways through the graph for resources of one shape: a class, and the fields that its instances have. */
export class Plan {
  readonly overrides: ReadonlySet<Callback>
  private readonly fields: readonly string[]
  private readonly starts = new Map<Method, Step | End>()

  constructor(resource: AnyResource) {
    this.overrides = overridesOf(resource)
    this.fields = Object.keys(resource)
  }

  /** A constructor may give only some instances a callback, and pruning must never skip one. */
  fits(resource: AnyResource): boolean {
    return isSameList(Object.keys(resource), this.fields)
  }

  start(method: Method): Step | End {
    let start = this.starts.get(method)
    if (!start) {
      start = prune({ method, overrides: this.overrides })
      this.starts.set(method, start)
    }
    return start
  }
}
