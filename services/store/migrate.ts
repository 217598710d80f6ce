import { Refusal } from '../refusal.js'
import { readMetadata, type StoreMetadata, writeMetadata } from './metadata.js'
import { MIGRATIONS } from './migrations/index.js'
import type { Reader, Store, Transaction } from './store.js'

/** Brings the tables up to date. If they are, it only reads. */
export async function migrate(store: Store, rootIri: string): Promise<void> {
  if ((await versionOf(store, rootIri)) < MIGRATIONS.length) {
    await store.write((transaction) => migrateWithin(transaction, rootIri), { mayTakeLong: true })
  }
}

/** Runs the migrations that have not run, up to `version`. */
export async function migrateWithin(
  transaction: Transaction,
  rootIri: string,
  version = MIGRATIONS.length,
): Promise<void> {
  await lockTables(transaction)
  const due = MIGRATIONS.slice(await versionOf(transaction, rootIri), version)
  for (const migration of due) await migration(transaction)
  if (due.length > 0) await writeMetadata(transaction, { version, rootIri })
}

/** Whoever creates, alters or drops tables takes this first. */
export function lockTables(transaction: Transaction): Promise<void> {
  return transaction.lock('migrations')
}

/** Refuses data from a newer release, or made under another root. `what` starts the message. */
export function checkMetadata({ version, rootIri }: StoreMetadata, ourRoot: string, what = 'The data'): void {
  if (!(version <= MIGRATIONS.length)) {
    throw new Refusal(
      'conflict',
      `${what} has format ${version}, but this release reads up to ${MIGRATIONS.length}: upgrade Turnout`,
    )
  }
  if (rootIri !== ourRoot) {
    throw new Refusal(
      'conflict',
      `${what} was made under ${rootIri}, not ${ourRoot}: set root_iri to ${rootIri}, or start afresh in another storage_root or database_url`,
    )
  }
}

async function versionOf(reader: Reader, rootIri: string): Promise<number> {
  const metadata = await readMetadata(reader)
  if (metadata) checkMetadata(metadata, rootIri)
  return metadata?.version ?? 0
}
