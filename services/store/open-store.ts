import type { Config } from '../config/config.js'
import { migrate } from './migrate.js'
import type { Store } from './store.js'

export type DatabaseSettings = Pick<Config, 'storage_root' | 'database_url'>

/** Opens the configured database, creating or migrating it as needed. */
export async function openStore(config: DatabaseSettings & Pick<Config, 'root_iri'>): Promise<Store> {
  const store = await connect(config)
  try {
    await migrate(store, config.root_iri)
    return store
  } catch (error) {
    await store.close()
    throw error
  }
}

/** The configured database as it is: it may have no tables, or those of another release. */
export async function connect({ storage_root, database_url }: DatabaseSettings): Promise<Store> {
  if (database_url) return (await import('./postgres/postgres-store.js')).PostgresStore.open(database_url)
  const [{ SqliteStore }, { prepareDataFolder }] = await Promise.all([
    import('./sqlite/sqlite-store.js'),
    import('./sqlite/data-folder.js'),
  ])
  return new SqliteStore(prepareDataFolder(storage_root))
}
