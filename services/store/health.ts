import type { Clock } from '../time/clock.js'
import { readMetadata } from './metadata.js'
import type { Store, Transaction } from './store.js'

/** Anyone may ask for the health, so a write that worked is trusted for so many milliseconds. */
const TRUSTED_FOR = 5000

/** A lock on any of these stops most requests. */
const MAIN_TABLES = ['actors', 'tokens', 'documents', 'collection_items', 'deliveries', 'uploads', 'calendars'] as const

/** Tells whether the database can be read and written. */
export class StoreHealth {
  private writtenAt = Number.NEGATIVE_INFINITY
  private writing: Promise<void> | undefined

  constructor(
    private readonly store: Store,
    private readonly clock: Clock,
  ) {}

  /** Returns false if the tables are gone. Any other fault is a refusal that names it. */
  async check(): Promise<boolean> {
    if (!(await readMetadata(this.store))) return false
    if (Math.abs(this.clock.now() - this.writtenAt) < TRUSTED_FOR) return true
    this.writing ??= this.store.write(tryWriting).finally(() => {
      this.writing = undefined
    })
    await this.writing
    this.writtenAt = this.clock.now()
    return true
  }
}

/** Changes nothing, but needs the same locks and disk space as a real write. */
async function tryWriting(transaction: Transaction): Promise<void> {
  const { sql } = transaction
  await transaction.lock('health')
  for (const table of MAIN_TABLES)
    await sql
      .deleteFrom(table)
      .where(({ lit }) => lit(false))
      .execute()
  await sql.insertInto('facts').values({ name: 'health', value: '' }).execute()
  await sql.deleteFrom('facts').where('name', '=', 'health').execute()
}
