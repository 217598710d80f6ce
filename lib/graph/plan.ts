import { operationOf } from '../json/json-resource.js'
import type { AnyResource, Callback, Method } from '../resource.js'
import { isSameList } from '../syntax/remember.js'
import { warn } from '../warn.js'
import { CALLBACKS, hasConstantDefault, hasOriginal } from './defaults.js'
import { overridesOf } from './overrides.js'
import { type End, prune, type Step } from './prune.js'

/** So many requests are checked for late callbacks, and after that one in so many. */
const CHECKED = 1000

/** The ways through the graph for resources of one shape: a class, and the fields that its instances have. */
export class Plan {
  readonly overrides: ReadonlySet<Callback>
  private readonly fields: readonly string[]
  private readonly starts = new Map<Method, Step | End>()
  private served = 0

  constructor(resource: AnyResource) {
    this.overrides = overridesOf(resource)
    this.fields = Object.keys(resource)
  }

  /** A constructor may give only some instances a callback, and pruning must never skip one. */
  fits(resource: AnyResource): boolean {
    return isSameList(Object.keys(resource), this.fields)
  }

  /** Was this callback set after the plan was made, so that the pruned graph never asks it? */
  skips(resource: AnyResource, callback: Callback): boolean {
    return this.isLate(resource, callback) && hasConstantDefault(callback)
  }

  /** Called when a request is answered. Checking every one would slow them all. */
  warnOfLateCallbacks(resource: AnyResource, isTraced: boolean): void {
    if (++this.served > CHECKED && this.served % CHECKED !== 0 && !isTraced) return
    for (const name of CALLBACKS) {
      if (!this.isLate(resource, name)) continue
      const remedy = `write ${name}() { return … } in the class, and keep any value in a field of another name`
      warn(`${resource.constructor.name}.${name} was set too late to count as a callback: ${remedy}`)
    }
  }

  start(method: Method, resource: AnyResource): Step | End {
    let start = this.starts.get(method)
    if (!start) {
      start = prune({ method, overrides: this.overrides, operation: operationOf(resource, method) })
      this.starts.set(method, start)
    }
    return start
  }

  private isLate(resource: AnyResource, callback: Callback): boolean {
    return !this.overrides.has(callback) && !hasOriginal(resource, callback)
  }
}
