import { MAX_NESTING, nestedTooDeep } from '../markup/limits.js'
import { type ParseOptions, parseXml } from '../markup/parse.js'
import { Parser } from '../markup/parser.js'
import { Scanner } from '../markup/scanner.js'
import type { XmlElement, XmlNode } from '../markup/tree.js'
import { HTML_VOID_ELEMENTS } from '../markup/void-elements.js'

/** Options for a template that is written as HTML. */
export const HTML = { voidElements: HTML_VOID_ELEMENTS, htmlEntities: true } as const

export function parseTemplate(text: string, options: ParseOptions): XmlNode[] {
  return parseXml(text, options).map((node) => (node.kind === 'element' ? asTemplate(node) : node))
}

/**
 * Reads the attribute values in a parsed element as XML. This is the only place where a string becomes template,
 * and it comes before any data is bound.
 */
export function asTemplate(element: XmlElement, depth = 1): XmlElement {
  if (depth > MAX_NESTING) throw nestedTooDeep(element.at)
  const convert = (node: XmlNode): XmlNode => (node.kind === 'element' ? asTemplate(node, depth + 1) : node)
  const attributes = new Map<string, XmlNode[]>()
  for (const [name, value] of element.attributes) {
    attributes.set(name, value.flatMap((node) => parseValue(node, element)).map(convert))
  }
  return { ...element, attributes, children: element.children.map(convert) }
}

function parseValue(node: XmlNode, owner: XmlElement): XmlNode[] {
  const { at } = node
  if (node.kind !== 'text' || !at || !/[<&]/.test(node.text)) return [node]
  // Decoding has shifted the offsets, so all in a value is placed at its start.
  return new Parser(new Scanner(node.text, () => at, false), { bareSigns: true }, owner.namespaces).parse()
}
