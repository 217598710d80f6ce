import { Refusal } from '../../refusal.js'
import { StoreFailure } from '../../store/store-failure.js'

/** A refusal that says something of the input or of another server. A failure of our own database is none. */
export function isPeerFault(error: unknown): error is Refusal {
  return error instanceof Refusal && !(error instanceof StoreFailure)
}

/** Gives nothing in place of a refusal, for what the caller can do without. */
export async function optionally<T>(attempt: Promise<T>): Promise<T | undefined> {
  try {
    return await attempt
  } catch (error) {
    if (isPeerFault(error)) return undefined
    throw error
  }
}
