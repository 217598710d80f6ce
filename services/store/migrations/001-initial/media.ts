import type { Transaction } from '../../store.js'

export async function createMediaTables(_transaction: Transaction): Promise<void> {}
