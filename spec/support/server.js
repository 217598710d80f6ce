import { join } from 'node:path'
import { runServer } from '#bin/server'
import { resolveConfig } from '#services/config/config'
import { freePort } from './loopback.js'
import { databaseSettings } from './store.js'

/** Settings for a quiet server on a free loopback port, with a new database, that may reach other loopback servers. */
export async function serverSettings(settings = {}) {
  const port = await freePort()
  const database = await databaseSettings()
  return {
    root_iri: `http://127.0.0.1:${port}/`,
    http: { host: '127.0.0.1', port },
    media_path: ['media', join(database.storage_root, 'media')],
    allow_private_addresses: true,
    rate_limit: false,
    log_level: 'error',
    ...database,
    ...settings,
  }
}

/**
 * Runs a whole server in this process until the test ends. It has `url`, `services`, `close()`,
 * and the `settings` with which to start it again.
 */
export async function startServer(t, overrides = {}, { clock, routes } = {}) {
  const settings = await serverSettings(overrides)
  const server = await runServer(resolveConfig(settings), { clock, routes })
  t.teardown(() => server.close())
  return { ...server, settings }
}
