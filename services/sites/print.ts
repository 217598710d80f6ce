import { escapeAttribute, escapeText } from '../markup/escape.js'
import { MAX_OUTPUT_BYTES, outputTooLarge } from '../markup/limits.js'
import { print } from '../markup/print.js'
import type { XmlElement } from '../markup/tree.js'
import { HTML_VOID_ELEMENTS } from '../markup/void-elements.js'
import type { Nodes } from './nodes.js'

interface Style {
  /** Attribute values are escaped twice, as a template's author writes them. */
  readonly isSource?: boolean
  /** Only void elements close themselves. */
  readonly hasHtmlDoctype?: boolean
  /** Scripts and styles are not escaped. */
  readonly isHtml?: boolean
}

const VOID_ELEMENTS = new Set([...HTML_VOID_ELEMENTS, 'keygen', 'param'])

export function printPage(nodes: Nodes, path: string): string {
  const hasHtmlDoctype = nodes.some((node) => node.kind === 'doctype' && /^html(\s|$)/i.test(node.text))
  return printNodes(nodes, { hasHtmlDoctype, isHtml: hasHtmlDoctype || /\.html?$/.test(path) })
}

/** The nodes as they would be written in a document. */
export function sourceOf(nodes: Nodes): string {
  return printNodes(nodes, { isSource: true })
}

/** The nodes as HTML that is to be carried as text, as in a feed. */
export function htmlOf(nodes: Nodes): string {
  return printNodes(nodes, { hasHtmlDoctype: true, isHtml: true })
}

/** Text as it is, and anything else as its source. */
export function codeOf(nodes: Nodes, style: Style = { isSource: true }): string {
  let code = ''
  for (const node of nodes) code += node.kind === 'text' ? node.text : printNodes([node], style)
  return code
}

function printNodes(nodes: Nodes, style: Style): string {
  let output = ''
  for (const node of nodes) {
    if (node.kind === 'element') output += printElement(node, style)
    else if (node.kind === 'text' && !node.cdata) output += escapeText(node.text)
    else if (node.kind === 'markup') output += node.text
    else output += print([node], 'xml')
    if (output.length > MAX_OUTPUT_BYTES) throw outputTooLarge(node.at)
  }
  return output
}

function printElement({ name, attributes, children }: XmlElement, style: Style): string {
  let tag = `<${name}`
  for (const key of attributes.size > 1 ? [...attributes.keys()].sort() : attributes.keys()) {
    if (!style.isSource && (key === 'escamp_' || key === 'protect_')) continue
    const value = attributes.get(key) ?? []
    tag += ` ${key}="${escapeAttribute(style.isSource ? sourceOf(value) : codeOf(value, {}))}"`
  }
  if (children.length === 0 && (!style.hasHtmlDoctype || VOID_ELEMENTS.has(name))) return `${tag}/>`
  const isRaw = style.isHtml && (name === 'script' || name === 'style')
  return `${tag}>${isRaw ? rawText(children) : printNodes(children, style)}</${name}>`
}

/** HTML decodes nothing in a script or a style, so only what would end the element is escaped. */
function rawText(nodes: Nodes): string {
  const pieces = nodes.map((node) => (node.kind === 'text' && !node.cdata ? node.text : printNodes([node], {})))
  return pieces.join('').replace(/<\/(?=script|style)/gi, '<\\/')
}
