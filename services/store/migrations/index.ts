import type { Transaction } from '../store.js'
import { initial } from './001-initial/index.js'
import { second } from './002-second/index.js'

/** A released migration is never edited: add the next one. */
export const MIGRATIONS: ((transaction: Transaction) => Promise<void>)[] = [initial, second]
