import { definitionName, isRecord, type JsonSchema, type Side, target } from '../json/json-schema.js'

/** The named schemas of a document. A converter's own definitions move here, and equal ones are kept once. */
export class Components {
  readonly schemas: Record<string, JsonSchema> = {}
  readonly #names = new Map<string, string>()

  /**
   * A part of `root`, with its references pointing to components.
   * `hint` names those that have no name of their own, and `side` tells apart two forms of one name.
   */
  adopt(part: JsonSchema, root: JsonSchema, hint: string, side: Side): JsonSchema {
    const { $defs: _moved, ...own } = part
    return withReferences(own, (ref) => `#/components/schemas/${this.#add(ref, root, hint, side)}`)
  }

  #add(ref: string, root: JsonSchema, hint: string, side: Side): string {
    const key = contentOf(ref, root)
    const known = this.#names.get(key)
    if (known) return known
    const schema = target(ref, root) ?? {}
    const given = ref === '#' ? schema.title : definitionName(ref)
    // zod calls a definition with no id `__schema0`.
    const name = this.#freeName(typeof given === 'string' && !given.startsWith('__') ? given : hint, side)
    this.#names.set(key, name)
    // The name is taken first, as the schema may refer to itself.
    this.schemas[name] = {}
    this.schemas[name] = this.adopt(schema, root, hint, side)
    return name
  }

  #freeName(wanted: string, side: Side): string {
    const plain = wanted.replace(/[^\w.-]+/g, '_')
    const isTaken = (name: string): boolean => name in this.schemas
    const stem = isTaken(plain) && side === 'input' ? `${plain}Input` : plain
    let name = stem
    for (let number = 2; isTaken(name); number++) name = `${stem}${number}`
    return name
  }
}

/** A definition and all that it refers to, as a text that does not depend on the names that a converter made up. */
function contentOf(ref: string, root: JsonSchema): string {
  const refs = [ref]
  const numbered = (other: string): string => String(refs.includes(other) ? refs.indexOf(other) : refs.push(other) - 1)
  const parts: unknown[] = [/^#$|\/__/.test(ref) ? '' : ref]
  // The list grows while it is read.
  for (const next of refs) parts.push(withReferences(target(next, root) ?? {}, numbered))
  return JSON.stringify(parts)
}

function withReferences(schema: JsonSchema, replace: (ref: string) => string): JsonSchema {
  const copy = (value: unknown): unknown => {
    if (Array.isArray(value)) return value.map(copy)
    return isRecord(value) ? withReferences(value, replace) : value
  }
  const entries = Object.entries(schema).map(([keyword, value]) => {
    const isLocal = keyword === '$ref' && typeof value === 'string' && value.startsWith('#')
    return [keyword, isLocal ? replace(value) : copy(value)]
  })
  return Object.fromEntries(entries)
}
