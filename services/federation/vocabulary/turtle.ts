import type { BlankNode, NamedNode, Quad, Quad_Object, Quad_Subject } from '@rdfjs/types'
import type { DataFactory } from 'n3'
import { type AsObject, isObject, typesOf, valuesOf } from './document.js'
import { loadN3 } from './libraries.js'
import { expandPrefix, PREFIXES, RDF, TERMS, type Term, XSD } from './terms.js'

const ABSOLUTE = /^[a-z][a-z\d+.-]*:/i
const LANGUAGE = /^[a-z]+(-[a-z\d]+)*$/i

/** Writes a document as Turtle. One without an `id` is `<>`. As in JSON-LD, a key that names no IRI is left out. */
export async function toTurtle(document: AsObject): Promise<string> {
  const { DataFactory, Writer } = await loadN3()
  const quads = new Triples(DataFactory).of(document)
  const iris = quads.flatMap(({ predicate, object }) => [
    predicate.value,
    object.termType === 'Literal' ? object.datatype.value.replace(`${XSD}string`, '') : object.value,
  ])
  const distinct = [...new Set(iris)]
  const used = [...PREFIXES].filter(([, namespace]) => distinct.some((iri) => iri.startsWith(namespace)))
  const writer = new Writer({ prefixes: Object.fromEntries(used) })
  writer.addQuads(quads)
  return new Promise((resolve, reject) => writer.end((error, text) => (error ? reject(error) : resolve(text))))
}

/** Unlike `jsonld.toRDF`, this takes whatever a peer put under its own properties, and never throws. */
class Triples {
  private readonly quads: Quad[] = []
  private readonly undescribed: [Quad_Subject, AsObject][] = []
  private readonly nodes = new Map<unknown, NamedNode | BlankNode>()
  private blanks = 0

  constructor(private readonly factory: typeof DataFactory) {}

  of(document: AsObject): Quad[] {
    this.undescribed.push([this.node(document.id ?? ''), document])
    for (const [subject, object] of this.undescribed) this.describe(subject, object)
    return this.quads
  }

  private describe(subject: Quad_Subject, object: AsObject): void {
    for (const type of [...typesOf(object), ...valuesOf(object['@type'])]) {
      const term = termFor(lexical(type))
      if (term) this.add(subject, `${RDF}type`, this.node(term.iri))
    }
    for (const [key, property] of Object.entries(object)) {
      const term = termFor(key)
      if (!term || property === undefined || property === null) continue
      for (const value of this.values(property, term)) this.add(subject, term.iri, value)
    }
  }

  private values(property: unknown, term: Term): Quad_Object[] {
    if (term.container === '@list') return [this.list(valuesOf(property), term)]
    if (term.container === '@language' && isObject(property)) {
      return Object.entries(property).map(([tag, text]) => this.value({ '@value': text, '@language': tag }, term))
    }
    return valuesOf([property].flat(2)).map((value) => this.value(value, term))
  }

  private value(value: unknown, term: Term): Quad_Object {
    if (!isObject(value))
      return term.type === '@id' && typeof value === 'string' ? this.node(value) : this.literal(value, term.type)
    if ('@list' in value) return this.list(valuesOf(value['@list']), term)
    if ('@value' in value) {
      const { '@value': text, '@language': tag, '@type': datatype } = value
      if (typeof tag === 'string' && LANGUAGE.test(tag)) return this.factory.literal(lexical(text), tag)
      return this.literal(text, typeof datatype === 'string' ? expandPrefix(datatype) : undefined)
    }
    const id = value.id ?? value['@id']
    const subject = this.node(typeof id === 'string' ? id : value)
    this.undescribed.push([subject, value])
    return subject
  }

  private literal(value: unknown, datatype = ''): Quad_Object {
    const native =
      typeof value === 'boolean'
        ? 'boolean'
        : typeof value !== 'number'
          ? 'string'
          : Number.isSafeInteger(value)
            ? 'integer'
            : 'double'
    return this.factory.literal(
      lexical(value),
      this.factory.namedNode(escapeIri(ABSOLUTE.test(datatype) ? datatype : XSD + native)),
    )
  }

  private list(members: unknown[], term: Term): Quad_Object {
    const cells = members.map(() => this.node({}))
    const nil = this.node(`${RDF}nil`)
    for (const [index, cell] of cells.entries()) {
      this.add(cell, `${RDF}first`, this.value(members[index], term))
      this.add(cell, `${RDF}rest`, cells[index + 1] ?? nil)
    }
    return cells[0] ?? nil
  }

  /** The node that an IRI names; or the blank node of a `_:` label, or of an object without an id. */
  private node(name: string | object): NamedNode | BlankNode {
    const node =
      this.nodes.get(name) ??
      (typeof name === 'string' && !name.startsWith('_:')
        ? this.factory.namedNode(escapeIri(expandPrefix(name)))
        : this.factory.blankNode(`b${this.blanks++}`))
    this.nodes.set(name, node)
    return node
  }

  private add(subject: Quad_Subject, predicate: string, object: Quad_Object): void {
    const node = this.node(predicate)
    if (node.termType === 'NamedNode') this.quads.push(this.factory.quad(subject, node, object))
  }
}

function termFor(name: string): Term | undefined {
  const term = TERMS.get(name) ?? { iri: expandPrefix(name) }
  return ABSOLUTE.test(term.iri) ? term : undefined
}

function lexical(value: unknown): string {
  return typeof value === 'string' ? value : JSON.stringify(value)
}

/** N3's writer would let a `>` end the IRI, and what follows become triples. */
function escapeIri(iri: string): string {
  const escaped = iri.replace(/[\p{Cc} <>"{}|^`\\]/gu, encodeURIComponent)
  return ABSOLUTE.test(escaped) ? escaped : escaped.replaceAll(':', '%3A')
}
