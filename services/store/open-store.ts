import type { Config } from '../config/config.js'
import { migrate } from './migrate.js'
import { SqliteStore } from './sqlite-store.js'
import type { Store } from './store.js'

/** Opens the configured database, creating or migrating it as needed. */
export async function openStore(config: Pick<Config, 'storage_root' | 'database_url' | 'root_iri'>): Promise<Store> {
  const store = new SqliteStore(config.storage_root)
  try {
    await migrate(store, config.root_iri)
    return store
  } catch (error) {
    await store.close()
    throw error
  }
}
