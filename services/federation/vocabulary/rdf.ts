import type { Quad, Term } from '@rdfjs/types'
import { Refusal } from '../../refusal.js'
import { loadN3, loadRdfXml } from './libraries.js'
import { checkTurtle, checkXml } from './rdf-bounds.js'
import { unparsable } from './refusals.js'
import { RDF, XSD } from './terms.js'
import type { GraphNode } from './tree.js'

export async function readTurtle(text: string, base: string): Promise<GraphNode[]> {
  const { Parser } = await loadN3()
  try {
    await checkTurtle(text)
    return nodesOf(new Parser({ baseIRI: base, format: 'text/turtle' }).parse(text))
  } catch (error) {
    throw unparsable('Turtle', error)
  }
}

export async function readRdfXml(text: string, base: string): Promise<GraphNode[]> {
  const { RdfXmlParser } = await loadRdfXml()
  try {
    await checkXml(text)
    const quads: Quad[] = []
    await new Promise((resolve, reject) => {
      const parser = new RdfXmlParser({ baseIRI: base })
      parser.on('data', (quad: Quad) => quads.push(quad))
      parser.on('error', reject).on('end', resolve).end(text)
    })
    return nodesOf(quads)
  } catch (error) {
    throw unparsable('RDF/XML', error)
  }
}

/** Groups triples by subject. `jsonld.fromRDF` does too, but in time that grows with the square of a property's values. */
function nodesOf(quads: Quad[]): GraphNode[] {
  const subjects = new Map<string, Map<string, Map<string, unknown>>>()
  for (const { subject, predicate, object } of quads) {
    const isType = predicate.value === `${RDF}type` && object.termType === 'NamedNode'
    const [id, key, value] = [labelOf(subject), isType ? '@type' : predicate.value, valueFor(object)]
    const properties = subjects.get(id) ?? new Map<string, Map<string, unknown>>()
    const values = properties.get(key) ?? new Map<string, unknown>()
    values.set(JSON.stringify(value), isType ? object.value : value)
    subjects.set(id, properties.set(key, values))
  }
  return [...subjects].map(([id, properties]) => ({
    '@id': id,
    ...Object.fromEntries([...properties].map(([key, values]) => [key, [...values.values()]])),
  }))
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
