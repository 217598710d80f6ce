import { decodeXML } from 'entities/decode'
import { Parser } from '../markup/parser.js'
import { locator, type Position } from '../markup/position.js'
import { Scanner } from '../markup/scanner.js'
import { childElements, textOf, type XmlElement, type XmlNode } from '../markup/tree.js'
import { asTemplate } from '../templates/template.js'
import type { Nodes } from './nodes.js'
import { mistake, startOf } from './problems.js'

/** Keeps an entity that XML does not know, such as `&nbsp;`, and a bare `&`, as text. */
class LooseScanner extends Scanner {
  override decode(raw: string, start: number): string {
    return super.decode(raw, start, true)
  }
}

/** Parses a site's XML as a template. `origin` is the file's name, or the place of the element that held the text. */
export function parseNodes(text: string, origin: string | Position): Nodes {
  const source = text.replace(/\r\n?/g, '\n')
  const locate = typeof origin === 'string' ? locator(source, origin) : (): Position => origin
  const nodes = new Parser(new LooseScanner(source, locate, false), { looseAttributes: true }).parse()
  return nodes.map((node) => loosened(node.kind === 'element' ? asTemplate(node) : node))
}

export function parseFirstElement(text: string, file: string): XmlElement {
  const [first] = childElements({ children: parseNodes(text, file) })
  if (!first) throw mistake(startOf(file), 'there is no XML element')
  return first
}

/** Leaves out the XML declaration and the doctype. */
export function withoutProlog(nodes: Nodes): Nodes {
  return nodes.filter((node) => node.kind !== 'doctype' && !(node.kind === 'instruction' && /^xml\s/.test(node.text)))
}

/** The ways in which Stog's reading of XML differs from the template engine's. */
function loosened(node: XmlNode): XmlNode {
  if (node.kind === 'text' && node.cdata) return { ...node, text: node.text.replace(/&#\w+;/g, (it) => decodeXML(it)) }
  if (node.kind !== 'element') return node
  const attributes = new Map<string, Nodes>()
  for (const [name, value] of node.attributes) {
    if (name === 'defer_' && !/^\s*\d+\s*$/.test(textOf(value))) continue
    const startsBlank = value[0]?.kind === 'text' && value[0].text.trim() === ''
    attributes.set(name, value.slice(startsBlank ? 1 : 0).map(loosened))
  }
  return { ...node, attributes, children: node.children.map(loosened) }
}
