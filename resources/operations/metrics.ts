import { type Providers, Resource } from '../../lib/index.js'
import type { Metrics } from '../../services/metrics.js'

const EXPOSITION = 'text/plain; version=0.0.4; charset=utf-8'

/** The metrics, in the text format that every Prometheus reads, whatever it would prefer. */
export class MetricsResource extends Resource<Record<never, never>, Metrics> {
  override contentTypesProvided(): Providers {
    return { [EXPOSITION]: () => this.context.text() }
  }

  override chooseMediaType(): string {
    return EXPOSITION
  }

  override cacheControl(): string {
    return 'no-store'
  }
}
