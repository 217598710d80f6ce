import type { Transaction } from '../../store.js'
import { createEventsTables } from './events.js'
import { createFederationTables } from './federation.js'
import { createMediaTables } from './media.js'
import { createTransportTables } from './transport.js'

export async function initial(transaction: Transaction): Promise<void> {
  await createFederationTables(transaction)
  await createTransportTables(transaction)
  await createMediaTables(transaction)
  await createEventsTables(transaction)
}
