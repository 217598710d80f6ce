import type { Transaction } from '../../store.js'

export async function createFederationTables(_transaction: Transaction): Promise<void> {}
