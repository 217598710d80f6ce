import { Refusal } from '../../refusal.js'
import { StoreFailure } from '../../store/store-failure.js'
import type { Calendar } from '../event.js'

/** What asking for a source gave. With both a calendar and an error, the calendar is its last good copy. */
export interface Reading {
  calendar?: Calendar
  error?: string
  /** Changes whenever the calendar does. */
  version?: string
  /** The bytes that the calendar was read from. */
  size?: number
  /** The addresses that lead to it, which a saved calendar must not show. */
  secrets?: readonly URL[]
  /** When it was asked for. A clock that shows an earlier time has gone back, and nothing is fresh by it. */
  freshFrom?: number
  /** Until then, asking again would give the same. */
  freshUntil: number
}

/** The `freshUntil` of what any process may change at any time. */
export const ASK_AGAIN = 0

export function isFresh(
  { freshFrom = 0, freshUntil }: Pick<Reading, 'freshFrom' | 'freshUntil'>,
  now: number,
): boolean {
  return freshFrom <= now && now < freshUntil
}

export type ReadSource = (address: URL) => Promise<Reading>

/** A bug, or a failure of our own database, is not the source's: answering without its events would be wrong. */
export function isSourceFault(error: unknown): error is Refusal {
  return error instanceof Refusal && !(error instanceof StoreFailure)
}

/** A source's failure costs only that source. Any other error is thrown on. */
export function failedReading(error: unknown): Reading {
  if (isSourceFault(error)) return { error: error.message, freshUntil: ASK_AGAIN }
  throw error
}

export function ignoreFailure(error: unknown): undefined {
  if (!isSourceFault(error)) throw error
}
