import type { Application, Server } from '../lib/index.js'
import type { Clock } from '../services/clock.js'
import type { Config } from '../services/config/config.js'
import { unimportedActorWarnings } from '../services/taps/unimported.js'
import { httpsOptions, listen } from './listeners.js'
import { createApplication } from './wiring/application.js'
import { openServices, type Services } from './wiring/services.js'

export interface RunningServer extends Server {
  readonly services: Services
  /** Where it listens. `url` is `root_iri`, which differs behind a proxy. */
  readonly addresses: string[]
}

/** Opens the store, listens, and starts the background work. `close` undoes that in reverse. */
export async function runServer(
  config: Config,
  { routes, clock }: { routes?: Application; clock?: Clock } = {},
): Promise<RunningServer> {
  const services = await openServices(config, clock)
  const listeners: Server[] = []
  let closed: Promise<void> | undefined
  const close = async (): Promise<void> => {
    await Promise.all(listeners.map((listener) => listener.close()))
    await Promise.all(services.workers.map((worker) => worker.stop()))
    await services.close()
  }

  try {
    for (const warning of await unimportedActorWarnings(config, services.federation.actors))
      services.logger.warn(warning)
    const app = createApplication(services, routes)
    if (config.https) listeners.push(await listen(app, 'https', await httpsOptions(config.https)))
    if (config.http) listeners.push(await listen(app, 'http', config.http))
  } catch (error) {
    await close()
    throw error
  }
  for (const worker of services.workers) worker.start()
  return {
    url: config.root_iri,
    addresses: listeners.map(({ url }) => url),
    services,
    close: () => (closed ??= close()),
  }
}
