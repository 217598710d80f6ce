import { Refusal } from '../../refusal.js'

export const MAX_DEPTH = 64
/** Of a document that must be converted, which costs far more for each value than reading plain JSON does. */
export const MAX_VALUES = 20_000
/** A prefix is written out wherever it is used, so a small document could spell out gigabytes. */
export const MAX_ABBREVIATED = 500

export function tooDeep(limit = MAX_DEPTH): Refusal {
  return new Refusal('invalid', `The document is nested more than ${limit} levels deep`)
}

/** A parser's complaint, which may quote any amount of the input, as one short line. */
export function unparsable(syntax: string, error: unknown): Refusal {
  if (error instanceof Refusal) return error
  const complaint = (error instanceof Error ? error.message : String(error)).replace(/[\s\p{Cc}]+/gu, ' ').slice(0, 200)
  return new Refusal('malformed', `The document is not valid ${syntax}: ${complaint}`)
}
