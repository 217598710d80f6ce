import { openStore } from '#services/store/open-store'
import { temporaryFolder } from './folder.js'

/** The settings that name a new, empty database. */
export async function databaseSettings() {
  return { storage_root: temporaryFolder() }
}

/** A migrated, empty store that is closed when the test ends. */
export async function testStore(t, rootIri = 'https://turnout.example/') {
  const store = await openStore({ ...(await databaseSettings()), root_iri: rootIri })
  t.teardown(() => store.close())
  return store
}
