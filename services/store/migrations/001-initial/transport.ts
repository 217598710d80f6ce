import type { Transaction } from '../../store.js'

export async function createTransportTables(_transaction: Transaction): Promise<void> {}
