import { once } from 'node:events'
import { Application, type Eventually, type Server } from '../lib/index.js'
import { MetricsResource } from '../resources/operations/metrics.js'
import type { Issuer } from '../resources/shared/bearer-auth.js'
import type { Config } from '../services/config/config.js'
import { proxyWarning } from '../services/net/proxy-warning.js'
import { openFileLimit } from '../services/open-files.js'
import { Refusal } from '../services/refusal.js'
import type { Services } from '../services/services.js'
import { hasUploads } from '../services/store/media/uploads.js'
import { unimportedActorWarnings } from '../services/taps/unimported.js'
import type { Clock } from '../services/time/clock.js'
import { createIssuer } from './issuer.js'
import { httpsOptions, listen } from './listeners.js'
import { RequestLog } from './request-log.js'
import { createApplication } from './routes.js'
import { GRACE } from './signals.js'
import { openServices } from './wiring/services.js'

export interface RunningServer extends StartingServer {
  /** Where it listens. `url` is `root_iri`, which differs behind a proxy. */
  readonly addresses: string[]
  /** Where Prometheus is served, if it is. */
  readonly metrics: string | undefined
  /** Says that this start created the store, if it did. */
  readonly notice: string | undefined
}

/** What a program's routes may use. It is there before the server listens. */
export interface StartingServer extends Server {
  readonly services: Services
  readonly issuer: Issuer | undefined
}

export interface RunOptions {
  routes?: Application | ((server: StartingServer) => Eventually<Application>)
  clock?: Clock
}

/** Opens the store, listens, and starts the background work. `close` undoes that in reverse. */
export async function runServer(config: Config, { routes, clock }: RunOptions = {}): Promise<RunningServer> {
  let notice: string | undefined
  const announce = (text: string): void => {
    notice = text
  }
  const services = await openServices(config, clock, { isServer: true, announce })
  const log = new RequestLog(services)
  const issuer = createIssuer(config)
  const listeners: Server[] = []
  let scraped: Server | undefined
  let closed: Promise<void> | undefined
  const open = (): Server[] => (scraped ? [...listeners, scraped] : listeners)
  const stop = async (): Promise<void> => {
    await drain(open(), services)
    await Promise.all(services.workers.map((worker) => worker.stop()))
    await issuer?.close()
    await services.close()
    log.close()
  }
  const close: Server['close'] = async (options) => {
    closed ??= stop()
    // The caller's signal may abort running requests before the grace period ends.
    await Promise.all([closed, ...open().map((listener) => listener.close(options))])
  }

  try {
    for (const warning of await unimportedActorWarnings(config, services.federation.actors))
      services.logger.warn(warning)
    const proxy = proxyWarning()
    if (proxy) services.logger.warn(proxy)
    if (!config.media_path && (await hasUploads(services.store)))
      services.logger.warn(
        'There are uploads, but media_path is not set, so their addresses answer 404: set it as it was',
      )
    const metrics = config.metrics && new (await import('../services/metrics.js')).Metrics(services.store)
    const extra =
      typeof routes === 'function' ? await routes({ url: config.root_iri, close, services, issuer }) : routes
    if (routes && !extra) throw new TypeError('The function given as routes must return an Application')
    const app = createApplication(services, {
      extra,
      issuer,
      onError: (error, request) => log.failed(error, request),
      onResponse(request, answer) {
        log.answered(request, answer)
        metrics?.record(request.method, answer)
      },
    })
    // The other half of the file descriptors is for the database, uploads and outgoing requests.
    const maxConnections = openFileLimit() / 2 / (config.http && config.https ? 2 : 1)
    if (config.https)
      listeners.push(await listen(app, 'https', { ...(await httpsOptions(config.https)), maxConnections }))
    if (config.http) listeners.push(await listen(app, 'http', { ...config.http, maxConnections }))
    if (config.metrics && metrics) {
      scraped = await listen(new Application().route('/metrics', MetricsResource, metrics), 'metrics', config.metrics)
    }
  } catch (error) {
    await close()
    // The next start finds the store there, and would not mention it.
    if (notice && error instanceof Refusal)
      throw new Refusal(error.kind, `${error.message}. ${notice}`, { cause: error.cause })
    throw error
  }
  for (const worker of services.workers) worker.start()
  return {
    url: config.root_iri,
    addresses: listeners.map(({ url }) => url),
    metrics: scraped && `${scraped.url}metrics`,
    notice,
    services,
    issuer,
    close,
  }
}

/** Stops taking requests and mentions, and gives up on those that still run after the grace period. */
async function drain(listeners: Server[], { clock, logger, reading }: Services): Promise<void> {
  const grace = new AbortController()
  const cancel = clock.after(GRACE, () => {
    logger.warn(`Stopping without the requests that still run after ${GRACE / 1000} s`)
    grace.abort()
  })
  const handlers = Promise.race([reading.mentions.stop(), once(grace.signal, 'abort')])
  await Promise.all([handlers, ...listeners.map((listener) => listener.close({ signal: grace.signal }))]).finally(
    cancel,
  )
}
