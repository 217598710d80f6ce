import { Refusal } from '../refusal.js'
import { initial } from './migrations/001-initial/index.js'
import type { Store, Transaction } from './store.js'

/** A released migration is never edited: add the next one. */
const MIGRATIONS: ((transaction: Transaction) => Promise<void>)[] = [initial]

/** Brings the tables up to date. Data from a newer release, or made under another root, is refused untouched. */
export function migrate(store: Store, rootIri: string): Promise<void> {
  return store.write(async (transaction) => {
    await transaction.lock('migrations')
    const facts = await readFacts(transaction)
    const version = Number(facts.get('version') ?? 0)
    if (version > MIGRATIONS.length) {
      throw new Refusal(
        'conflict',
        `The data has format ${version}, but this release reads up to ${MIGRATIONS.length}: upgrade Turnout`,
      )
    }
    const madeUnder = facts.get('root_iri') ?? rootIri
    if (madeUnder !== rootIri) {
      throw new Refusal(
        'conflict',
        `The data was made under ${madeUnder}, not ${rootIri}: set root_iri to ${madeUnder}, or use another storage_root`,
      )
    }
    if (version === MIGRATIONS.length) return
    for (const migration of MIGRATIONS.slice(version)) await migration(transaction)
    await transaction.sql
      .insertInto('facts')
      .values([
        { name: 'version', value: String(MIGRATIONS.length) },
        { name: 'root_iri', value: rootIri },
      ])
      .onConflict((conflict) => conflict.column('name').doUpdateSet((row) => ({ value: row.ref('excluded.value') })))
      .execute()
  })
}

async function readFacts({ sql }: Transaction): Promise<Map<string, string>> {
  await sql.schema
    .createTable('facts')
    .ifNotExists()
    .addColumn('name', 'text', (column) => column.primaryKey())
    .addColumn('value', 'text', (column) => column.notNull())
    .execute()
  const rows = await sql.selectFrom('facts').selectAll().execute()
  return new Map(rows.map(({ name, value }) => [name, value]))
}
