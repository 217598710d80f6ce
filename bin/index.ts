/// <reference types="node" preserve="true" />
import type { Application, Eventually } from '../lib/index.js'
import { resolveConfig, type Settings } from '../services/config/config.js'
import { readConfig } from './configuration.js'
import { runServer, type StartingServer } from './server.js'
import { serverApi } from './server-api.js'
import type { TurnoutServer } from './server-types.js'
import { closeAndExit, stopSignal } from './signals.js'

export type { TurnoutServer }

/**
 * What `startServer()` takes.
 * @example await startServer({ config: { http: { port: 8080 } } })
 */
export interface ServerOptions {
  /** A configuration file's name, or its keys as an object. By default, what the `turnout` command would read. */
  config?: string | Settings
  /** Your own resources, served under `root_iri` beside the server's. A function gets what `startServer` will return. */
  routes?: Application | ((server: TurnoutServer) => Eventually<Application>)
  /** SIGTERM and SIGINT let running requests finish and then end the process, as they do for the `turnout` command. */
  handleSignals?: boolean
}

/**
 * Starts the bundled server. Its `url` is `root_iri`, and `close()` cuts what still runs after 20 seconds.
 * @example const server = await startServer({ config: 'conf.json', routes: new Application().route('/hello', Hello) })
 */
export async function startServer({ config, routes, handleSignals }: ServerOptions = {}): Promise<TurnoutServer> {
  const resolved = typeof config === 'object' ? resolveConfig(config) : (await readConfig(config)).config
  const signal = handleSignals ? stopSignal() : undefined
  let server: TurnoutServer | undefined
  const apiOf = ({ close, ...starting }: StartingServer): TurnoutServer => {
    server ??= serverApi({ ...starting, close: (options) => close(options).finally(signal?.cancel) })
    return server
  }
  try {
    const running = await runServer(resolved, {
      routes: typeof routes === 'function' ? (starting) => routes(apiOf(starting)) : routes,
    })
    if (running.notice) running.services.logger.info(running.notice)
    void signal?.received.then(() => closeAndExit(running))
    return apiOf(running)
  } catch (error) {
    signal?.cancel()
    throw error
  }
}
