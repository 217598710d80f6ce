import type { Incoming } from '../request/incoming.js'
import { Trace } from './trace.js'

const KEPT = 200

/** The latest traces, newest first. */
export class TraceLog {
  readonly traces: Trace[] = []
  private count = 0

  begin(incoming: Incoming, resource: string | undefined): Trace {
    const trace = new Trace(++this.count, incoming, resource)
    if (this.traces.unshift(trace) > KEPT) this.traces.pop()
    return trace
  }
}
