import type { Transaction } from '../../store.js'

export async function createEventsTables(_transaction: Transaction): Promise<void> {}
