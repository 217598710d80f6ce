import { HttpError } from '../http-error.js'
import { type Providers, Resource } from '../resource.js'
import { whyForeign } from './loopback.js'
import { listPage } from './pages/list-page.js'
import { contentSecurityPolicy } from './pages/page.js'
import { tracePage } from './pages/trace-page.js'
import type { TraceLog } from './trace-log.js'

/** What only the developer at this machine may see. */
class DebuggerResource<Params> extends Resource<Params, TraceLog> {
  override forbidden(): boolean {
    const reason = whyForeign(this.request)
    if (reason) throw new HttpError(403, `The debugger answers loopback clients only, and ${reason}`)
    return false
  }

  override cacheControl(): string {
    return 'no-store'
  }

  /** JSON comes first, for curl and scripts. A browser asks for HTML by name. */
  protected provide<T>(value: T, page: (value: T) => string): Providers {
    this.headers.set('content-security-policy', contentSecurityPolicy())
    this.headers.set('x-content-type-options', 'nosniff')
    return { 'application/json': () => value, 'text/html': () => page(value) }
  }
}

/** `/_trace`: the recent requests. */
export class TraceList extends DebuggerResource<unknown> {
  override contentTypesProvided(): Providers {
    return this.provide(this.context.traces, listPage)
  }
}

/** `/_trace/:id`: one request's way through the graph. */
export class TraceDetail extends DebuggerResource<{ id: string }> {
  private readonly trace = this.context.traces.find(({ id }) => String(id) === this.params.id)

  override resourceExists(): boolean {
    return this.trace !== undefined
  }

  override contentTypesProvided(): Providers {
    return this.trace ? this.provide(this.trace, tracePage) : {}
  }
}
