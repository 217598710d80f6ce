import { Counter, collectDefaultMetrics, Gauge, Histogram, Registry } from 'prom-client'
import type { Store } from './store/store.js'
import { queueSize } from './store/transport/queue-size.js'

const METHODS = new Set(['GET', 'HEAD', 'POST', 'PUT', 'PATCH', 'DELETE', 'OPTIONS', 'QUERY'])
/** An unresponsive database must not delay the other metrics until the scrape times out. */
const DATABASE_TIMEOUT = 2000

interface Answer {
  status: number
  /** The pattern that matched, if one did. */
  route: string | undefined
  milliseconds: number
}

/** The Prometheus metrics. No label holds a client's own text, so the number of series is bounded. */
export class Metrics {
  private readonly registry = new Registry()
  private readonly requests = new Counter({
    name: 'turnout_http_requests_total',
    help: 'Requests that were answered.',
    labelNames: ['route', 'method', 'status'],
    registers: [this.registry],
  })
  private readonly durations = new Histogram({
    name: 'turnout_http_request_duration_seconds',
    help: 'Time until the status of an answer was settled.',
    labelNames: ['route'],
    registers: [this.registry],
  })
  private readonly deliveries = new Gauge({
    name: 'turnout_deliveries',
    help: 'Deliveries in the queue that all servers share.',
    labelNames: ['state'],
    registers: [this.registry],
  })

  constructor(private readonly store: Store) {
    collectDefaultMetrics({ register: this.registry })
  }

  record(method: string, { route = 'none', status, milliseconds }: Answer): void {
    this.requests.inc({ route, method: METHODS.has(method) ? method : 'other', status })
    this.durations.observe({ route }, milliseconds / 1000)
  }

  /** The queue's size is left out while the database is down. */
  async text(): Promise<string> {
    const timeout = new Promise<undefined>((resolve) => setTimeout(resolve, DATABASE_TIMEOUT, undefined).unref())
    const size = await Promise.race([queueSize(this.store).catch(() => undefined), timeout])
    this.deliveries.reset()
    for (const [state, count] of Object.entries(size ?? {})) this.deliveries.set({ state }, count)
    return this.registry.metrics()
  }
}
