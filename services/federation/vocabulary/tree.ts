import { Refusal } from '../../refusal.js'
import { type AsObject, hasType, isObject, objectsOf, valuesOf } from './document.js'
import { literalOf, textProperties } from './literals.js'
import type { Provenance } from './provenance.js'
import { MAX_DEPTH, tooDeep } from './refusals.js'
import { nameOf, RDF, TERMS } from './terms.js'

/** A node, value or list of expanded JSON-LD. */
export type GraphNode = Record<string, unknown>

const SEE_ALSO = 'http://www.w3.org/2000/01/rdf-schema#seeAlso'
const ALWAYS_LISTS = new Set(['to', 'cc', 'bto', 'bcc', 'tag', 'attachment', 'items', 'orderedItems', 'alsoKnownAs'])

/**
 * Turns a graph into one ActivityStreams object: `<>`, or else the one subject that nothing refers to. Subjects that it
 * does not lead to hang under `rdfs:seeAlso`, since peers refuse `@included`. JSON-LD framing would do much the same,
 * but keeps `as:published "…"` under a key of its own when the datatype is left out, as people write it.
 */
export function treeOf(nodes: GraphNode[], { base, from }: Provenance, rootId: unknown = base): AsObject {
  const graph = new Graph(nodes)
  const document = graph.build(graph.root(rootId))
  // What a client calls `<>` has no name yet.
  if (from === 'client' && document.id === base) delete document.id
  return document
}

class Graph {
  /** The nodes that are not yet in the tree. Each is embedded once, as near to the root as it is named. */
  private readonly unplaced: Set<GraphNode>
  private readonly byId = new Map<unknown, GraphNode>()
  private readonly references = new Map<unknown, number>()
  private readonly unfilled: { node: GraphNode; object: AsObject; depth: number }[] = []

  constructor(nodes: GraphNode[]) {
    this.unplaced = new Set(nodes)
    for (const node of nodes) {
      if (node['@id'] !== undefined) this.byId.set(node['@id'], node)
      this.countReferences(node)
    }
  }

  root(id: unknown): GraphNode {
    const all = [...this.unplaced]
    const unreferenced = all.length === 1 ? all : all.filter((node) => !this.references.has(node['@id']))
    const root = this.byId.get(id) ?? (unreferenced.length === 1 ? unreferenced[0] : undefined)
    if (root) return root
    throw new Refusal(
      'invalid',
      `The document must describe one thing, but has ${unreferenced.length} subjects that nothing refers to: call it <>`,
    )
  }

  build(root: GraphNode): AsObject {
    const document = this.grow(root, 1)
    const others: AsObject[] = []
    for (const node of this.unplaced) others.push(this.grow(node, 3))
    if (others.length > 0) document[SEE_ALSO] = [...valuesOf(document[SEE_ALSO]), ...others]
    return document
  }

  private countReferences(node: GraphNode): void {
    if ('@value' in node) return
    for (const value of Object.values(node).flatMap(objectsOf)) {
      const id = value['@id']
      if (id !== undefined) this.references.set(id, (this.references.get(id) ?? 0) + 1)
      this.countReferences(value)
    }
  }

  private grow(node: GraphNode, depth: number): AsObject {
    const top = this.place(node, depth)
    for (const next of this.unfilled) this.fill(next.object, next.node, next.depth)
    this.unfilled.length = 0
    return top
  }

  private place(node: GraphNode, depth: number): AsObject {
    if (depth > MAX_DEPTH) throw tooDeep()
    this.unplaced.delete(node)
    const object: AsObject = {}
    this.unfilled.push({ node, object, depth })
    return object
  }

  private fill(object: AsObject, node: GraphNode, depth: number): void {
    const id = node['@id']
    const sharedFrom = depth === 1 ? 1 : 2
    if (typeof id === 'string' && (!id.startsWith('_:') || (this.references.get(id) ?? 0) >= sharedFrom)) object.id = id
    const types = valuesOf(node['@type']).map((type) => keyOf(String(type)))
    if (types.length > 0) object.type = types.length === 1 ? types[0] : types
    for (const [iri, values] of Object.entries(node)) {
      const key = keyOf(iri)
      if (['@graph', '@included', '@reverse'].includes(key)) throw new Refusal('invalid', `${key} is not taken here`)
      if (key.startsWith('@') || key === '__proto__') continue
      if (TERMS.has(`${key}Map`)) Object.assign(object, textProperties(key, objectsOf(values)))
      else this.fillProperty(object, key, objectsOf(values), depth)
    }
  }

  private fillProperty(object: AsObject, key: string, values: GraphNode[], depth: number): void {
    const isKnown = TERMS.has(key)
    const members = isKnown ? values.flatMap((value) => this.takeList(value) ?? [value]) : values
    const converted = members.map((value) => this.convert(value, key, depth + (members.length > 1 ? 2 : 1)))
    const name = key === 'items' && hasType(object, 'OrderedCollection', 'OrderedCollectionPage') ? 'orderedItems' : key
    object[name] = converted.length === 1 && !ALWAYS_LISTS.has(name) ? converted[0] : converted
  }

  private convert(value: GraphNode, key: string, depth: number): unknown {
    if ('@value' in value) return literalOf(value, TERMS.get(key))
    if (depth > MAX_DEPTH) throw tooDeep()
    const list = this.takeList(value)
    if (list) return { '@list': list.map((member) => this.convert(member, key, depth + 2)) }
    const id = value['@id']
    if (typeof id !== 'string' || Object.keys(value).length > 1) return this.place(value, depth)
    const described = this.byId.get(id)
    if (described && this.unplaced.has(described)) return this.place(described, depth)
    return TERMS.get(key)?.type === '@id' ? id : { id }
  }

  /** The members of a JSON-LD list or an RDF collection, whose cells then need no other place. */
  private takeList(value: GraphNode): GraphNode[] | undefined {
    if ('@list' in value) return objectsOf(value['@list'])
    const members: GraphNode[] = []
    const cells = new Set<GraphNode>()
    for (let id = value['@id']; id !== `${RDF}nil`; ) {
      const cell = this.byId.get(id)
      if (!cell || !this.unplaced.has(cell) || this.references.get(id) !== 1 || cells.has(cell)) return undefined
      const [first, rest] = [onlyOf(cell[`${RDF}first`]), onlyOf(cell[`${RDF}rest`])]
      if (!first || !rest || Object.keys(cell).length !== 3) return undefined
      members.push(first)
      cells.add(cell)
      id = rest['@id']
    }
    for (const cell of cells) this.unplaced.delete(cell)
    return members
  }
}

function onlyOf(values: unknown): GraphNode | undefined {
  return Array.isArray(values) && values.length === 1 && isObject(values[0]) ? values[0] : undefined
}

/** The ActivityStreams context expands a key that nothing defines to `_:key`. Early drafts had `http:` IRIs. */
function keyOf(iri: string): string {
  return iri.startsWith('_:') ? iri.slice(2) : (nameOf(iri) ?? nameOf(iri.replace(/^http:/, 'https:')) ?? iri)
}
