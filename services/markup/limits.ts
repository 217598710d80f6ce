import type { Refusal } from '../refusal.js'
import { type Position, refusalAt } from './position.js'

export const MAX_NESTING = 256
export const MAX_OUTPUT_BYTES = 32 * 1024 * 1024

export function nestedTooDeep(at: Position | undefined): Refusal {
  return refusalAt(at, 'malformed', `elements are nested deeper than the limit of ${MAX_NESTING} levels`)
}

export function outputTooLarge(at: Position | undefined): Refusal {
  return refusalAt(at, 'invalid', `the output passes the limit of ${MAX_OUTPUT_BYTES / 1024 / 1024} MiB`)
}
