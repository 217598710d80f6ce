import { precompiled } from '../precompiled.js'
import type { Reader, Transaction } from '../store.js'
import type { FederationTables } from './tables.js'

export type Charge = Omit<FederationTables['stranger_activities'], 'seq'>
type HostTotal = FederationTables['stranger_hosts']

const insertRow = precompiled((sql, charge: Charge) => sql.insertInto('stranger_activities').values(charge))

const addToHost = precompiled((sql, change: HostTotal) =>
  sql
    .insertInto('stranger_hosts')
    .values(change)
    .onConflict((conflict) =>
      conflict.column('host').doUpdateSet((row) => ({
        bytes: row('stranger_hosts.bytes', '+', change.bytes),
        spared: row('stranger_hosts.spared', '+', change.spared),
      })),
    ),
)

export async function insertCharge(transaction: Transaction, charge: Charge): Promise<void> {
  await insertRow(transaction, charge)
  await addToHost(transaction, { host: charge.host, bytes: charge.bytes, spared: 0 })
}

export async function selectChargedBytes({ sql }: Reader): Promise<number> {
  const query = sql.selectFrom('stranger_hosts').select(({ fn }) => fn.sum('bytes').as('total'))
  return Number((await query.executeTakeFirstOrThrow()).total)
}

export async function selectSparedBytes({ sql }: Reader, host: string): Promise<{ ofHost: number; ofAll: number }> {
  const query = sql
    .selectFrom('stranger_hosts')
    .select(({ fn }) => [fn.sum('spared').filterWhere('host', '=', host).as('ofHost'), fn.sum('spared').as('ofAll')])
  const { ofHost, ofAll } = await query.executeTakeFirstOrThrow()
  return { ofHost: Number(ofHost), ofAll: Number(ofAll) }
}

export async function selectHeaviestHosts({ sql }: Reader, most: number): Promise<string[]> {
  const rows = await sql.selectFrom('stranger_hosts').select('host').orderBy('bytes', 'desc').limit(most).execute()
  return rows.map(({ host }) => host)
}

export function selectOldestCharges(
  { sql }: Reader,
  host: string,
  most: number,
): Promise<(Charge & { seq: number })[]> {
  return sql.selectFrom('stranger_activities').selectAll().where('host', '=', host).orderBy('seq').limit(most).execute()
}

/** Deletes a host's charges up to `seq`, which total `bytes`. `spared` of those bytes are exempt from eviction. */
export async function deleteCharges(
  transaction: Transaction,
  { host, bytes, spared }: HostTotal,
  seq: number,
): Promise<void> {
  const { sql } = transaction
  await sql.deleteFrom('stranger_activities').where('host', '=', host).where('seq', '<=', seq).execute()
  await addToHost(transaction, { host, bytes: -bytes, spared })
  await sql
    .deleteFrom('stranger_hosts')
    .where((row) => row.and({ host, bytes: 0, spared: 0 }))
    .execute()
}
