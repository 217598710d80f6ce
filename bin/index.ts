/// <reference types="node" preserve="true" />
import type { Application, Server } from '../lib/index.js'
import { resolveConfig, type Settings } from '../services/config/config.js'
import { readConfig } from './configuration.js'
import { runServer } from './server.js'

/**
 * What `startServer()` takes.
 * @example await startServer({ config: { http: { port: 8080 } } })
 */
export interface ServerOptions {
  /** A configuration file's name, or its keys as an object. By default, what the `turnout` command would read. */
  config?: string | Settings
  /** Your own resources, served under `root_iri` beside the server's. */
  routes?: Application
}

/**
 * Starts the bundled server. Its `url` is `root_iri`, and `close()` cuts what still runs after 20 seconds.
 * @example const server = await startServer({ config: 'conf.json', routes: new Application().route('/hello', Hello) })
 */
export async function startServer({ config, routes }: ServerOptions = {}): Promise<Server> {
  const resolved = typeof config === 'object' ? resolveConfig(config) : (await readConfig(config)).config
  const { url, close, notice, services } = await runServer(resolved, { routes })
  if (notice) services.logger.info(notice)
  return { url, close }
}
