import { z } from 'zod'

/** The keys and list positions that lead to a value. */
export type KeyPath = readonly PropertyKey[]

export interface UnknownKey {
  path: KeyPath
  /** The known key that was most likely meant, with its group. */
  nearest: string
}

export function isGroup(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value)
}

/**
 * Gives settings as the schema wants them: `null` means unset, and a number or a flag may be in quotes, as it is
 * in TAPS's files and in every environment variable. What cannot be mended is left for the schema to refuse.
 */
export function tidy(schema: z.core.$ZodType, input: unknown): { settings: unknown; unknownKeys: UnknownKey[] } {
  const unknownKeys: UnknownKey[] = []
  const visit = (wrapped: z.core.$ZodType, value: unknown, path: KeyPath): unknown => {
    const wanted = unwrap(wrapped)
    if (value === null) return undefined
    if (typeof value === 'string') return fromText(wanted, value)
    if (!(wanted instanceof z.ZodObject && isGroup(value))) return value
    const known = Object.entries(value).flatMap(([key, inner]) => {
      if (Object.hasOwn(wanted.shape, key)) return [[key, visit(wanted.shape[key], inner, [...path, key])]]
      unknownKeys.push({ path: [...path, key], nearest: nearestKey(schema, [...path, key].join('.')) })
      return []
    })
    return Object.fromEntries(known)
  }
  return { settings: visit(schema, input, []), unknownKeys }
}

function unwrap(schema: z.core.$ZodType): z.core.$ZodType {
  const wraps = schema instanceof z.ZodOptional || schema instanceof z.ZodDefault || schema instanceof z.ZodPrefault
  return wraps ? unwrap(schema.unwrap()) : schema
}

function fromText(wanted: z.core.$ZodType, text: string): unknown {
  const word = text.trim().toLowerCase()
  if (wanted instanceof z.ZodEnum) return word
  if (wanted instanceof z.ZodArray || wanted instanceof z.ZodTuple) return text.split(',').map((item) => item.trim())
  if (wanted instanceof z.ZodNumber || wanted instanceof z.ZodBoolean || wanted instanceof z.ZodUnion) {
    if (word === 'true' || word === 'false') return word === 'true'
    if (/^-?\d+(\.\d+)?$/.test(word)) return Number(word)
  }
  return text
}

function keysOf(schema: z.core.$ZodType): string[] {
  const group = unwrap(schema)
  if (!(group instanceof z.ZodObject)) return []
  return Object.keys(group.shape).flatMap((key) => [key, ...keysOf(group.shape[key]).map((inner) => `${key}.${inner}`)])
}

/** A correct name in the wrong group counts as 1.5 edits, so only a one-letter typo is nearer. */
function nearestKey(schema: z.core.$ZodType, written: string): string {
  const typed = written.toLowerCase().slice(0, 100)
  const name = (key: string): string => key.slice(key.lastIndexOf('.') + 1)
  const distance = (key: string): number => Math.min(edits(key, typed), edits(name(key), name(typed)) + 1.5)
  return keysOf(schema).reduce((best, key) => (distance(key) < distance(best) ? key : best))
}

/** Levenshtein's distance. */
function edits(from: string, to: string): number {
  let row = Array.from({ length: to.length + 1 }, (_, column) => column)
  for (const [line, letter] of [...from].entries()) {
    let left = line + 1
    const next = row.slice(1).map((above, column) => {
      left = Math.min(left + 1, above + 1, (row[column] ?? 0) + (letter === to[column] ? 0 : 1))
      return left
    })
    row = [line + 1, ...next]
  }
  return row.at(-1) ?? 0
}
