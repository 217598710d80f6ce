import { openStore } from '#services/store/open-store'
import { temporaryFolder } from './folder.js'
import { newDatabase } from './postgres.js'

/** `sqlite` or `postgres`. spec/run.js runs the files that use a store again, on the second. */
export const DATABASE = process.env.TEST_DATABASE ?? 'sqlite'

/** The settings that name a new, empty database. */
export async function databaseSettings() {
  return DATABASE === 'postgres' ? postgresSettings() : sqliteSettings()
}

export function sqliteSettings() {
  return { storage_root: temporaryFolder(), database_url: undefined }
}

export async function postgresSettings() {
  return { storage_root: temporaryFolder(), database_url: await newDatabase() }
}

/** A migrated, empty store that is closed when the test ends. */
export async function testStore(t, rootIri = 'https://turnout.example/') {
  const store = await openStore({ ...(await databaseSettings()), root_iri: rootIri })
  t.teardown(() => store.close())
  return store
}
