import type { Schema } from '../request/schema.js'

/** The keywords of JSON Schema 2020-12 that we read. */
export interface JsonSchema {
  [keyword: string]: unknown
  $ref?: string
  $defs?: Record<string, JsonSchema>
  properties?: Record<string, JsonSchema>
  required?: string[]
  prefixItems?: JsonSchema[]
  enum?: unknown[]
  anyOf?: JsonSchema[]
  oneOf?: JsonSchema[]
  allOf?: JsonSchema[]
}

/** A schema has two forms: what it takes, and what it gives back. */
export type Side = 'input' | 'output'

/** Converts through Standard JSON Schema, and throws for a schema that has no such form. */
export function jsonSchemaOf(schema: Schema, side: Side, libraryOptions?: Record<string, unknown>): JsonSchema {
  const converter = schema['~standard'].jsonSchema
  if (!converter) throw new TypeError('its library does not implement Standard JSON Schema')
  const { $schema: _dialect, ...converted } = converter[side]({ target: 'draft-2020-12', libraryOptions })
  return converted
}

/** What a `$ref` points to: the root, or one of its definitions. */
export function target(ref: string, root: JsonSchema): JsonSchema | undefined {
  const { $defs, ...own } = root
  return ref === '#' ? own : $defs?.[definitionName(ref)]
}

/** RFC 6901 §4. */
export function definitionName(ref: string): string {
  return ref.slice('#/$defs/'.length).replaceAll('~1', '/').replaceAll('~0', '~')
}

export function resolve(schema: JsonSchema, root: JsonSchema): JsonSchema {
  const referred = schema.$ref && target(schema.$ref, root)
  return referred ? resolve(referred, root) : schema
}

export function isRecord(value: unknown): value is JsonSchema {
  return typeof value === 'object' && value !== null && !Array.isArray(value)
}
