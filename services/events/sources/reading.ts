import { Refusal } from '../../refusal.js'
import type { Calendar } from '../event.js'

/** What asking for a source gave. With both a calendar and an error, the calendar is its last good copy. */
export interface Reading {
  calendar?: Calendar
  error?: string
  /** Changes whenever the calendar does. */
  version?: string
  /** The bytes that the calendar was read from. */
  size?: number
  /** Until then, asking again would give the same. */
  freshUntil: number
}

/** The `freshUntil` of what any process may change at any time. */
export const ASK_AGAIN = 0

export type ReadSource = (address: URL) => Promise<Reading>

/** A source's failure costs only that source. Any other error is a bug, and is thrown on. */
export function failedReading(error: unknown): Reading {
  if (error instanceof Refusal) return { error: error.message, freshUntil: ASK_AGAIN }
  throw error
}
