import type { Providers } from '../../lib/index.js'
import { HttpError } from '../../lib/index.js'
import type { StoreHealth } from '../../services/store/health.js'
import type { ServerContext } from '../shared/context.js'
import { ServerResource } from '../shared/server-resource.js'

const JSON_TYPE = 'application/json'

/** Tells a load balancer whether this server can read and write its database. */
export class Health extends ServerResource<Record<never, never>, ServerContext & { health: StoreHealth }> {
  override serviceAvailable(): Promise<boolean> {
    this.headers.set('cache-control', 'no-store')
    return this.context.health.check()
  }

  override contentTypesProvided(): Providers {
    return { [JSON_TYPE]: () => ({ status: 'ok' }) }
  }

  /** A full disk is 507 elsewhere, but probes know only 503. */
  override handleException(error: unknown): HttpError | undefined {
    const refusal = super.handleException(error)
    return refusal && new HttpError(503, refusal.detail)
  }

  /** A probe's Accept must not take the server out of service. */
  override chooseMediaType(): string {
    return JSON_TYPE
  }
}
