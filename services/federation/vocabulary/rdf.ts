import type { Quad, Term } from '@rdfjs/types'
import { Refusal } from '../../refusal.js'
import { tooDeep, unparsable } from './refusals.js'
import { RDF, XSD } from './terms.js'
import type { GraphNode } from './tree.js'

const MAX_XML_DEPTH = 256
/** Prefixes and entities are abbreviations, by which a small document could spell out gigabytes. */
const MAX_GROWTH = 100

export async function readTurtle(text: string, base: string): Promise<GraphNode[]> {
  const { Parser } = await import('n3')
  try {
    return nodesOf(new Parser({ baseIRI: base, format: 'text/turtle' }).parse(text), text.length)
  } catch (error) {
    throw unparsable('Turtle', error)
  }
}

export async function readRdfXml(text: string, base: string): Promise<GraphNode[]> {
  const { RdfXmlParser } = await import('rdfxml-streaming-parser')
  try {
    await checkXml(text)
    const quads: Quad[] = []
    await new Promise((resolve, reject) => {
      const parser = new RdfXmlParser({ baseIRI: base })
      parser.on('data', (quad: Quad) => quads.push(quad))
      parser.on('error', reject).on('end', resolve).end(text)
    })
    return nodesOf(quads, text.length)
  } catch (error) {
    throw unparsable('RDF/XML', error)
  }
}

/** The RDF parser takes a document that is cut short for a whole one, and bounds neither depth nor entities. */
async function checkXml(text: string): Promise<void> {
  const { SaxesParser } = await import('saxes')
  const parser = new SaxesParser()
  let depth = 0
  parser.on('doctype', (doctype) => {
    for (const [, name = '', value = ''] of doctype.matchAll(/<!ENTITY\s+(\S+)\s+["']([^"']*)/g)) {
      if (value.length > 3 * MAX_GROWTH) throw new Refusal('invalid', `The entity ${name.slice(0, 40)} is too long`)
      parser.ENTITIES[name] = ''
    }
  })
  parser.on('opentag', () => {
    if (++depth > MAX_XML_DEPTH) throw tooDeep(MAX_XML_DEPTH)
  })
  parser.on('closetag', () => depth--)
  parser.write(text).close()
}

/** Groups triples by subject. `jsonld.fromRDF` does too, but in time that grows with the square of a property's values. */
function nodesOf(quads: Quad[], sourceLength: number): GraphNode[] {
  const length = quads.reduce((sum, { subject, predicate, object }) => {
    return sum + subject.value.length + predicate.value.length + object.value.length
  }, 0)
  if (length > MAX_GROWTH * sourceLength + 10_000) {
    throw new Refusal(
      'too-large',
      `Written out, the document is over ${MAX_GROWTH} times as long: use shorter prefixes`,
    )
  }
  const subjects = new Map<string, Map<string, unknown[]>>()
  const seen = new Set<string>()
  for (const { subject, predicate, object } of quads) {
    const isType = predicate.value === `${RDF}type` && object.termType === 'NamedNode'
    const [id, key, value] = [labelOf(subject), isType ? '@type' : predicate.value, valueFor(object)]
    const triple = JSON.stringify([id, key, value])
    if (seen.has(triple)) continue
    seen.add(triple)
    const properties = subjects.get(id) ?? new Map<string, unknown[]>()
    const values = properties.get(key) ?? []
    values.push(isType ? object.value : value)
    subjects.set(id, properties.set(key, values))
  }
  return [...subjects].map(([id, properties]) => ({ '@id': id, ...Object.fromEntries(properties) }))
}

function labelOf(term: Term): string {
  if (term.termType === 'Quad') throw new Refusal('invalid', 'A triple cannot be the subject or object of another')
  return term.termType === 'BlankNode' ? `_:${term.value}` : term.value
}

function valueFor(term: Term): GraphNode {
  if (term.termType !== 'Literal') return { '@id': labelOf(term) }
  if (term.language) return { '@value': term.value, '@language': term.language }
  const datatype = term.datatype.value
  return datatype === `${XSD}string` ? { '@value': term.value } : { '@value': term.value, '@type': datatype }
}
