import { MAX_TEXT_LENGTH } from './entry.js'

export type JsonObject = Readonly<Record<string, unknown>>

/** Publishers give one value where a list belongs, and the reverse. */
export function listOf(value: unknown): readonly unknown[] {
  if (Array.isArray(value)) return value.slice(0, 10_000)
  return value === undefined || value === null ? [] : [value]
}

export function stringOf(value: unknown): string | undefined {
  if (typeof value === 'number') return String(value)
  return (typeof value === 'string' && value.slice(0, MAX_TEXT_LENGTH).trim()) || undefined
}

/** Gives `undefined` for text that is not JSON. */
export function parseJson(json: string): unknown {
  try {
    return JSON.parse(json)
  } catch (error) {
    if (error instanceof SyntaxError) return undefined
    throw error
  }
}
