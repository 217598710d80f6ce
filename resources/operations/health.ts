import type { Providers } from '../../lib/index.js'
import { readFacts } from '../../services/store/facts.js'
import type { Store } from '../../services/store/store.js'
import { ServerResource } from '../server-resource.js'

const JSON_TYPE = 'application/json'

/** Tells a load balancer whether this server can reach its database. */
export class Health extends ServerResource<Record<never, never>, { store: Store }> {
  override async serviceAvailable(): Promise<boolean> {
    this.headers.set('cache-control', 'no-store')
    return (await readFacts(this.context.store)) !== undefined
  }

  override contentTypesProvided(): Providers {
    return { [JSON_TYPE]: () => ({ status: 'ok' }) }
  }

  /** A probe's Accept must not take the server out of service. */
  override chooseMediaType(): string {
    return JSON_TYPE
  }
}
