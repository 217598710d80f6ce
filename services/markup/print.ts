import { escapeAttribute, escapeText, xmlCharacters } from './escape.js'
import { MAX_OUTPUT_BYTES, outputTooLarge } from './limits.js'
import type { Position } from './position.js'
import { textOf, type XmlElement, type XmlNode } from './tree.js'
import { HTML_VOID_ELEMENTS } from './void-elements.js'

/**
 * `polyglot` is XML that an HTML parser reads alike, for output that is served as one and pasted into the other:
 * only void elements close themselves.
 */
type Syntax = 'xml' | 'html' | 'polyglot'

/** HTML knows no references inside these elements, so `<` is written as their own language escapes it. */
const RAW_TEXT = new Map([
  ['script', '\\u003c'],
  ['style', '\\3c '],
])

/** These attributes are directives to the template engine, and are not printed. */
const DIRECTIVES = new Set(['escamp_', 'protect_'])

export function print(nodes: readonly XmlNode[], syntax: Syntax): string {
  const printer = new Printer(syntax)
  printer.nodes(nodes)
  if (Buffer.byteLength(printer.output) > MAX_OUTPUT_BYTES) throw outputTooLarge(printer.at)
  return printer.output
}

class Printer {
  output = ''

  constructor(
    private readonly syntax: Syntax,
    public at?: Position,
  ) {}

  nodes(nodes: readonly XmlNode[]): void {
    for (const node of nodes) {
      this.at = node.at ?? this.at
      if (node.kind === 'element') this.element(node)
      else this.write(this.leaf(node))
    }
  }

  private write(text: string): void {
    if (this.output.length + text.length > MAX_OUTPUT_BYTES) throw outputTooLarge(this.at)
    this.output += text
  }

  private leaf(node: Exclude<XmlNode, XmlElement>): string {
    switch (node.kind) {
      case 'text':
        if (!node.cdata || this.syntax === 'html') return escapeText(node.text)
        return `<![CDATA[${xmlCharacters(node.text).replaceAll(']]>', ']]]]><![CDATA[>')}]]>`
      case 'markup':
        return node.text
      case 'comment':
        return `<!--${node.text.replace(/-(?=-|$)/g, '- ')}-->`
      case 'instruction':
        return this.syntax === 'html' ? '' : `<?${node.text}?>`
      case 'doctype':
        return `<!DOCTYPE ${node.text}>`
    }
  }

  private element({ name, attributes, children }: XmlElement): void {
    this.write(`<${name}`)
    for (const [key, value] of attributes) {
      if (!DIRECTIVES.has(key)) this.write(` ${key}="${escapeAttribute(this.value(value))}"`)
    }
    const html = this.syntax === 'html'
    const known = html ? name.toLowerCase() : name
    if (html && HTML_VOID_ELEMENTS.has(known)) {
      this.write('>')
      this.nodes(children)
    } else if (children.length === 0 && (this.syntax === 'xml' || HTML_VOID_ELEMENTS.has(known))) {
      this.write('/>')
    } else {
      this.write('>')
      const lessThan = html && RAW_TEXT.get(known)
      if (lessThan) this.write(rawText(children, lessThan))
      else this.nodes(children)
      this.write(`</${name}>`)
    }
  }

  /** Elements left in a value show as their source, as in Xtmpl. The caller escapes the whole, once. */
  private value(nodes: readonly XmlNode[]): string {
    const printer = new Printer('xml', this.at)
    for (const node of nodes) {
      if (node.kind === 'element') printer.element(node)
      else printer.write(textOf([node]))
    }
    return printer.output
  }
}

/** A template's own text is kept, unless it would end the element. In data, every `<` is escaped. */
function rawText(nodes: readonly XmlNode[], lessThan: string): string {
  const pieces = nodes.map((node) =>
    node.kind === 'text' && node.at ? node.text : textOf([node]).replaceAll('<', lessThan),
  )
  return xmlCharacters(pieces.join('')).replace(/<(?=\/|!--)/g, lessThan)
}
