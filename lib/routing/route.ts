import { Plan } from '../graph/plan.js'
import type { AnyResource, ResourceInit } from '../resource.js'
import type { Settings } from '../settings.js'

/** Each class takes its own kind of parameters and context. The signature of `route()` sees that it gets them. */
export type ResourceClass<R = AnyResource> = new (init: ResourceInit<never, never>) => R

export function instantiate(Class: ResourceClass, init: ResourceInit<unknown, unknown>): AnyResource {
  return new Class(init as ResourceInit<never, never>)
}

/** A resource class where it is served. */
export class Route {
  private plan: Plan | undefined

  constructor(
    readonly pattern: string | undefined,
    readonly Class: ResourceClass,
    readonly context: unknown,
    readonly settings: Settings,
  ) {}

  planFor(resource: AnyResource): Plan {
    if (!this.plan?.fits(resource)) this.plan = new Plan(resource)
    return this.plan
  }
}
