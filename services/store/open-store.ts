import { resolve } from 'node:path'
import type { Config } from '../config/config.js'
import { Refusal } from '../refusal.js'
import { readMetadata } from './metadata.js'
import { migrate, migrateWithin } from './migrate.js'
import type { Store } from './store.js'

export type DatabaseSettings = Pick<Config, 'storage_root' | 'database_url'>

export interface ConnectOptions {
  /** Refuses where there is no store, and creates nothing. */
  mustExist?: boolean
  /** Refuses a store on which a server's locks would not hold: another server's SQLite file, or a transaction pooler. */
  isServer?: boolean
}

export interface OpenOptions extends ConnectOptions {
  /** Is told, in one line, that the store was created, or was made anew for another root. */
  announce?(notice: string): void
}

/** Opens the configured database, creating or migrating it as needed. */
export async function openStore(
  config: DatabaseSettings & Pick<Config, 'root_iri'>,
  options: OpenOptions = {},
): Promise<Store> {
  const store = await connect(config, options)
  try {
    const found = await readMetadata(store)
    if (found && found.rootIri !== config.root_iri && !options.mustExist && (await takeRoot(store, config.root_iri))) {
      options.announce?.(`The store in ${placeOf(config)} was never used, so it was made anew for this root_iri`)
    }
    await migrate(store, config.root_iri)
    if (!found) options.announce?.(creationNotice(config))
    return store
  } catch (error) {
    await store.close()
    throw error
  }
}

/** The configured database as it is: it may have no tables, or those of another release. */
export async function connect(settings: DatabaseSettings, options: ConnectOptions = {}): Promise<Store> {
  const store = settings.database_url
    ? await (await import('./postgres/postgres-store.js')).PostgresStore.open(settings.database_url, options)
    : await connectSqlite(settings, options)
  try {
    if (options.mustExist && !(await readMetadata(store))) throw noStore(settings)
    return store
  } catch (error) {
    await store.close()
    throw error
  }
}

export function creationNotice(settings: DatabaseSettings): string {
  return `Created a new store in ${placeOf(settings)}`
}

/** Where the store is, for the operator. A relative path would hide a wrong folder, and an address may hold a password. */
export function placeOf({ storage_root, database_url }: DatabaseSettings): string {
  return database_url ? 'the database that database_url names' : resolve(storage_root)
}

async function connectSqlite(settings: DatabaseSettings, { mustExist, isServer }: ConnectOptions): Promise<Store> {
  const [{ SqliteStore }, { hasDatabase, prepareDataFolder }] = await Promise.all([
    import('./sqlite/sqlite-store.js'),
    import('./sqlite/data-folder.js'),
  ])
  if (mustExist && !hasDatabase(settings.storage_root)) throw noStore(settings)
  return SqliteStore.open(prepareDataFolder(settings.storage_root), { isServer })
}

export function noStore(settings: DatabaseSettings): Refusal {
  return new Refusal(
    'missing',
    `There is no store in ${placeOf(settings)}: run this in the server's folder, or name its configuration with -c. To start a new store, run \`turnout actor create NAME\``,
  )
}

/** Recreates a store that was never used, under another root. Returns whether it did. */
async function takeRoot(store: Store, rootIri: string): Promise<boolean> {
  const { dropUnused } = await import('./copy/unused.js')
  return store.write(
    async (transaction) => {
      if (await dropUnused(store, transaction, rootIri)) return false
      await migrateWithin(transaction, rootIri)
      return true
    },
    { mayTakeLong: true },
  )
}
