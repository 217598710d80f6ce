import { Refusal } from '../../refusal.js'
import { loadN3, loadSaxes } from './libraries.js'
import { MAX_ABBREVIATED, MAX_VALUES, tooDeep } from './refusals.js'

const MAX_XML_DEPTH = 256

/** Neither RDF parser bounds its work, so each document is scanned first. */
class SizeCounter {
  private values = 0
  private baseLength = 0

  count(values: number): void {
    this.values += values
    if (this.values > MAX_VALUES) throw new Refusal('too-large', `The document has more than ${MAX_VALUES} values`)
  }

  abbreviation(length: number): void {
    if (length <= MAX_ABBREVIATED) return
    throw new Refusal('too-large', `A prefix, base or entity stands for more than ${MAX_ABBREVIATED} characters`)
  }

  /** A relative base adds to the ones before it. */
  base(iri: string): void {
    if (!URL.canParse(iri)) this.baseLength += iri.length
    this.abbreviation(Math.max(iri.length, this.baseLength))
  }
}

export async function checkTurtle(text: string): Promise<void> {
  const { Lexer } = await loadN3()
  const counter = new SizeCounter()
  let previous = ''
  for (const { type, value = '' } of new Lexer().tokenize(text)) {
    if (previous === 'prefix') counter.abbreviation(value.length)
    else if (/^@?base$/i.test(previous)) counter.base(value)
    else if (!/^[.,;)\]]$/.test(type)) counter.count(1)
    previous = type
  }
}

/** Also finds a document that is cut short, which the RDF parser takes for a whole one. */
export async function checkXml(text: string): Promise<void> {
  const { SaxesParser } = await loadSaxes()
  const parser = new SaxesParser()
  const counter = new SizeCounter()
  let depth = 0
  parser.on('doctype', (doctype) => {
    counter.count(text.split('&').length - 1)
    for (const [, name = '', value = ''] of doctype.matchAll(/<!ENTITY\s+(\S{1,100})\s+["']([^"']*)/g)) {
      counter.abbreviation(value.length)
      parser.ENTITIES[name] = value
    }
  })
  parser.on('attribute', ({ name, value }) => {
    counter.count(1)
    if (name === 'xml:base') counter.base(value)
    if (name.startsWith('xml')) counter.abbreviation(value.length)
  })
  parser.on('opentag', () => {
    counter.count(1)
    if (++depth > MAX_XML_DEPTH) throw tooDeep(MAX_XML_DEPTH)
  })
  parser.on('closetag', () => depth--)
  parser.write(text).close()
}
