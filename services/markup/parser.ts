import { MAX_NESTING, nestedTooDeep } from './limits.js'
import { type Position, refusalAt } from './position.js'
import type { Scanner } from './scanner.js'
import { type Attributes, type Namespaces, namesIn, textOf, type XmlElement, type XmlNode } from './tree.js'

export interface Tolerance {
  /** Elements that have no content and need no end tag, such as HTML's `br`. */
  voidElements?: ReadonlySet<string>
  /** An `&` or `<` that starts no markup is text. */
  bareSigns?: boolean
  /** As in Xtmpl, a value keeps its line breaks, and the last of a repeated attribute wins. */
  looseAttributes?: boolean
}

type OpenElement = XmlElement & { at: Position; children: XmlNode[] }

const TEXT = /[^<]+/y
const BARE_LESS_THAN = /<(?![\p{L}_:/!?])/uy
const DOCTYPE = /<!doctype(?=\s)/iy
const DOCTYPE_PIECE = /[^"'<>[\]]+|"[^"]*"|'[^']*'|<(?!!--)|[[\]>]/y

/** Builds trees from XML source. A doctype is kept as text: nothing that it declares or names is ever read. */
export class Parser {
  private readonly top: XmlNode[] = []
  private readonly open: OpenElement[] = []

  constructor(
    private readonly scanner: Scanner,
    private readonly tolerance: Tolerance,
    private readonly namespaces?: Namespaces,
  ) {}

  parse(): XmlNode[] {
    while (!this.scanner.ended) this.next()
    const unclosed = this.open.at(-1)
    if (unclosed) {
      throw refusalAt(unclosed.at, 'malformed', `<${unclosed.name}> is never closed; add </${unclosed.name}>`)
    }
    return this.top
  }

  private next(): void {
    const { scanner } = this
    const { bareSigns = false } = this.tolerance
    const start = scanner.offset
    const at = scanner.locate(start)
    const text = scanner.match(TEXT) || (bareSigns && scanner.match(BARE_LESS_THAN))
    if (text) this.add({ kind: 'text', text: scanner.decode(text, start, bareSigns), at })
    else if (scanner.take('</')) this.endTag(start)
    else if (scanner.take('<!--')) this.add({ kind: 'comment', text: scanner.until('-->', 'a comment', start), at })
    else if (scanner.take('<![CDATA[')) {
      this.add({ kind: 'text', text: scanner.until(']]>', 'a CDATA section', start), cdata: true, at })
    } else if (scanner.take('<?')) {
      this.add({ kind: 'instruction', text: scanner.until('?>', 'a processing instruction', start), at })
    } else if (scanner.match(DOCTYPE)) this.add({ kind: 'doctype', text: this.doctype(start), at })
    else this.startTag(at)
  }

  private add(node: XmlNode): void {
    const siblings = this.open.at(-1)?.children ?? this.top
    siblings.push(node)
  }

  private doctype(start: number): string {
    const { scanner } = this
    const from = scanner.offset
    let inSubset = false
    for (;;) {
      while (scanner.take('<!--')) scanner.until('-->', 'a comment', scanner.offset - 4)
      const piece = scanner.match(DOCTYPE_PIECE)
      if (!piece) throw scanner.fault('the doctype is never closed; end it with >', start)
      if (piece === '[' || piece === ']') inSubset = piece === '['
      if (piece === '>' && !inSubset) return scanner.source.slice(from, scanner.offset - 1).trim()
    }
  }

  private startTag(at: Position): void {
    const { scanner } = this
    scanner.take('<')
    const name = scanner.name('a name after < (as text, it is written &lt;)')
    if (this.open.length >= MAX_NESTING) throw nestedTooDeep(at)
    const attributes = this.attributes(name)
    const namespaces = declare(attributes, this.open.at(-1)?.namespaces ?? this.namespaces)
    const element: OpenElement = { kind: 'element', name, attributes, children: [], namespaces, at }
    this.add(element)
    if (scanner.take('/>')) return
    if (!scanner.take('>')) throw scanner.expected(`> or /> to end <${name}>`)
    if (!this.tolerance.voidElements?.has(name)) this.open.push(element)
  }

  private attributes(owner: string): Attributes {
    const { scanner } = this
    const { looseAttributes } = this.tolerance
    const written = new Map<string, { raw: string; start: number; at: Position }>()
    for (scanner.skipSpace(); !'/>'.includes(scanner.source.charAt(scanner.offset)); scanner.skipSpace()) {
      const nameStart = scanner.offset
      const name = scanner.name(`an attribute or the end of <${owner}>`)
      if (written.has(name) && !looseAttributes)
        throw scanner.fault(`<${owner}> has the attribute ${name} twice`, nameStart)
      scanner.skipSpace()
      if (!scanner.take('=')) throw scanner.expected(`= after the attribute ${name}`)
      scanner.skipSpace()
      const quote = ['"', "'"].find((mark) => scanner.take(mark))
      if (!quote) throw scanner.expected(`a straight quote before the value of ${name}`)
      const start = scanner.offset
      const value = scanner.until(quote, `the value of ${name}`, start)
      // XML 1.0, 3.3.3
      const raw = looseAttributes ? value : value.replace(/[\t\n]/g, ' ')
      written.set(name, { raw, start, at: scanner.locate(start) })
    }
    const bare = new Set(namesIn(written.get('escamp_')?.raw ?? ''))
    const attributes = new Map<string, XmlNode[]>()
    for (const [name, { raw, start, at }] of written) {
      const text = scanner.decode(raw, start, this.tolerance.bareSigns || bare.has(name))
      attributes.set(name, [{ kind: 'text', text, at }])
    }
    return attributes
  }

  private endTag(start: number): void {
    const { scanner } = this
    const name = scanner.name('a name after </')
    scanner.skipSpace()
    if (!scanner.take('>')) throw scanner.expected(`> to end </${name}>`)
    if (this.tolerance.voidElements?.has(name)) return
    const innermost = this.open.pop()
    if (!innermost) throw scanner.fault(`</${name}> closes nothing`, start)
    if (innermost.name !== name) {
      const since = `line ${innermost.at.line}, column ${innermost.at.column}`
      throw scanner.fault(`found </${name}>, but <${innermost.name}> is open since ${since}`, start)
    }
  }
}

function declare(attributes: Attributes, outer: Namespaces | undefined): Namespaces | undefined {
  const declared = new Map<string, string>()
  for (const [name, value] of attributes) {
    if (name === 'xmlns' || name.startsWith('xmlns:')) declared.set(name.slice('xmlns:'.length), textOf(value))
  }
  return declared.size > 0 ? { declared, outer } : outer
}
