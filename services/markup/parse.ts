import { NOT_XML } from './escape.js'
import { Parser, type Tolerance } from './parser.js'
import { locator, refusalAt } from './position.js'
import { Scanner } from './scanner.js'
import { childElements, type XmlElement, type XmlNode } from './tree.js'

export interface ParseOptions extends Omit<Tolerance, 'bareSigns'> {
  /** What positions and errors call the text. */
  file: string
  /** Know `&eacute;` and the rest of HTML's entities, beside XML's five. */
  htmlEntities?: boolean
}

/** Parses any run of nodes. A fault is a `malformed` refusal with its file, line and column. */
export function parseXml(text: string, options: ParseOptions): XmlNode[] {
  const source = text.replace(/^\ufeff/, '').replace(/\r\n?/g, '\n')
  const scanner = new Scanner(source, locator(source, options.file), options.htmlEntities ?? false)
  const stray = source.search(NOT_XML)
  if (stray >= 0) {
    const code = source.charCodeAt(stray).toString(16).toUpperCase().padStart(4, '0')
    throw scanner.fault(`XML does not allow the character U+${code}; remove it`, stray)
  }
  return new Parser(scanner, options).parse()
}

/** Parses a whole document, and gives its one root element. */
export function parseDocument(text: string, options: ParseOptions): XmlElement {
  const children = parseXml(text, options)
  const stray = children.find((node) => node.kind === 'text' && node.text.trim() !== '')
  if (stray) throw refusalAt(stray.at, 'malformed', 'expected an XML element, but found text outside any')
  const [root, second] = childElements({ children })
  if (!root) throw refusalAt({ file: options.file, line: 1, column: 1 }, 'malformed', 'there is no XML element')
  if (second) throw refusalAt(second.at, 'malformed', `<${second.name}> comes after the end of <${root.name}>`)
  return root
}
