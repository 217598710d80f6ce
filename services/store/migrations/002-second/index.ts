import type { Transaction } from '../../store.js'
import { createAccountsTables } from './accounts.js'
import { createCalendarStamps } from './calendar-stamps.js'
import { createInstanceTable } from './instance.js'
import { createPeerTables } from './peers.js'
import { createSiteFiles } from './sites.js'
import { createSourceWithdrawals } from './source-withdrawals.js'

/** Each part adds the tables of one feature. */
const PARTS: ((transaction: Transaction) => Promise<void>)[] = [
  createSourceWithdrawals,
  createCalendarStamps,
  createAccountsTables,
  createPeerTables,
  createInstanceTable,
  createSiteFiles,
]

export async function second(transaction: Transaction): Promise<void> {
  for (const part of PARTS) await part(transaction)
}
