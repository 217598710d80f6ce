import { HttpError } from '../http-error.js'
import { type Providers, Resource } from '../resource.js'
import { whyForeign } from './loopback.js'
import type { TraceLog } from './trace-log.js'

/** `/_trace`: the recent requests. */
export class TraceList extends Resource<unknown, TraceLog> {
  override forbidden(): boolean {
    const reason = whyForeign(this.request)
    if (reason) throw new HttpError(403, `The debugger answers loopback clients only, and ${reason}`)
    return false
  }

  override contentTypesProvided(): Providers {
    return { 'application/json': () => this.context.traces }
  }
}
