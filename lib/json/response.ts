import { andThen, type Eventually } from '../eventually.js'
import { causesOf, type Schema } from '../request/schema.js'
import { isRecord, type JsonSchema, jsonSchemaOf, resolve } from './json-schema.js'

/** For each schema, its JSON form if its library may leave members in that it does not name. */
const openSchemas = new WeakMap<Schema, JsonSchema | undefined>()

/** zod's and ArkType's ways to say that a part with no JSON form, such as a Date, may be anything. */
const LENIENT = { unrepresentable: 'any', fallback: ({ base }: { base: unknown }) => base }

/** What is sent of a handler's result: it fits the schema, and has only the members that the schema names. */
export function toResponse(schema: Schema, result: unknown, name: () => string): Eventually<unknown> {
  return andThen(schema['~standard'].validate(result), (checked) => {
    if (checked.issues)
      throw new TypeError(`The result of ${name()} does not fit its response. ${causesOf(checked.issues)}`)
    if (!openSchemas.has(schema)) openSchemas.set(schema, formIfOpen(schema))
    const root = openSchemas.get(schema)
    return root ? onlyNamed(checked.value, [root], root) : checked.value
  })
}

/** zod removes other members itself, and its JSON form says so. ArkType keeps them. */
function formIfOpen(schema: Schema): JsonSchema | undefined {
  try {
    const form = jsonSchemaOf(schema, 'output', LENIENT)
    return hasOpenObject(form) ? form : undefined
  } catch {
    return undefined
  }
}

function hasOpenObject(part: unknown): boolean {
  if (isRecord(part) && part.type === 'object' && 'properties' in part && !('additionalProperties' in part)) return true
  return typeof part === 'object' && part !== null && Object.values(part).some(hasOpenObject)
}

function onlyNamed(value: unknown, schemas: readonly JsonSchema[], root: JsonSchema): unknown {
  if (typeof value !== 'object' || value === null) return value
  const branches = schemas.flatMap((schema) => branchesOf(schema, root))
  if (Array.isArray(value)) {
    return value.map((item, index) => {
      const items = branches.map((branch) => branch.prefixItems?.[index] ?? branch.items).filter(isRecord)
      return onlyNamed(item, items, root)
    })
  }
  const objects = branches.filter((branch) => branch.properties || branch.additionalProperties)
  if (objects.length === 0) return value
  const fitting = objects.filter((branch) => mayFit(value, branch))
  const members = Object.entries(value).flatMap(([name, member]) => {
    const named = fitting.map((branch) => memberSchema(branch, name)).filter(Boolean)
    return named.length > 0 ? [[name, onlyNamed(member, named.filter(isRecord), root)]] : []
  })
  return Object.fromEntries(members)
}

function branchesOf(schema: JsonSchema, root: JsonSchema): JsonSchema[] {
  const { anyOf = [], oneOf = [], allOf = [], ...own } = resolve(schema, root)
  return [own, ...[...anyOf, ...oneOf, ...allOf].flatMap((branch) => branchesOf(branch, root))]
}

/** Tells the branches of a union apart, by their required members and their constants. */
function mayFit(value: object, { required = [], properties = {} }: JsonSchema): boolean {
  return required.every((name) => {
    const { const: constant, enum: choices = constant === undefined ? undefined : [constant] } = properties[name] ?? {}
    return name in value && (choices?.includes(Reflect.get(value, name)) ?? true)
  })
}

function memberSchema({ properties = {}, additionalProperties }: JsonSchema, name: string): unknown {
  return Object.hasOwn(properties, name) ? properties[name] : additionalProperties
}
