// Markdown becomes HTML, which is then read as a browser would: so ordinary HTML and rules both work in it.
import { posix } from 'node:path'
import { Parser } from 'htmlparser2'
import type MarkdownIt from 'markdown-it'
import type { StateInline, Token } from 'markdown-it'
import { MAX_NESTING, nestedTooDeep } from '../../markup/limits.js'
import { locator, type Position } from '../../markup/position.js'
import { isName } from '../../markup/scanner.js'
import {
  type Attributes,
  attribute,
  type Content,
  element,
  nodesOf,
  textOf,
  type XmlElement,
  type XmlNode,
} from '../../markup/tree.js'
import { highlight } from '../highlight.js'
import { onFirstUse } from '../libraries.js'
import { ABSOLUTE_URL, percentDecoded } from '../links.js'
import { join, type Nodes } from '../nodes.js'
import { parseNodes } from '../parse.js'

type Markdown = InstanceType<typeof MarkdownIt>
type OpenElement = XmlElement & { attributes: Attributes; children: XmlNode[] }

interface Reading {
  /** Plain prose stays finished markup, which is most of a post, and which no level then has to go through. */
  readonly keepsProse?: boolean
  /** Told where each block of the text starts, as a line from 0, and whether it may hold HTML. */
  onBlock?(line: number, hasHtml: boolean): void
  locate(name: string, attributes: Record<string, string>): Position
  /** May change an element, once it is whole. */
  onElement(node: OpenElement, parent: OpenElement | undefined): void
}

const markdownIt = onFirstUse<typeof MarkdownIt>('markdown-it')
const footnotes = onFirstUse<(markdown: Markdown) => void>('markdown-it-footnote')

/** Rules whose names CommonMark does not take for tags, such as `<sep_/>` and `<math:theorem>`. */
const RULE_TAG = /<\/?(?:[a-z][\w-]*_|math:[a-z-]+)(?:\s+[\w:-]+="[^"]*")*\s*\/?>/y
const PLAIN_TOKEN =
  /^(text|inline|code_inline|\w+break|(paragraph|\w+_list|list_item|blockquote|em|strong|s|link)_(open|close))$/
const HEADING = /^h[1-6]$/
const URL_ATTRIBUTES = ['href', 'src', 'poster']
const LINKING = new Set(['a', 'img', 'image', 'audio', 'video', 'source', 'track', 'iframe', 'embed', 'link', 'script'])

const NO_ATTRIBUTES: Attributes = new Map()

let markdown: Markdown | undefined

/** The body of a Markdown document, which starts at offset `start` of its file. */
export function markdownBody(text: string, start: number, file: string): Nodes {
  const locate = locator(text, file)
  const ids = new Map<string, number>()
  let [line, lineStart, cursor, mayHoldHtml] = [0, start, start, false]
  let blockStart = locate(start)
  const nodes = read(text.slice(start), {
    keepsProse: true,
    onBlock(next, hasHtml) {
      // Footnotes come last, wherever they were written.
      if (next < line) [line, lineStart] = [0, start]
      for (; line < next; line++) lineStart = text.indexOf('\n', lineStart) + 1
      cursor = lineStart
      blockStart = locate(lineStart)
      mayHoldHtml = hasHtml
    },
    // Markdown-it gives only a block's line, so links and tags are looked for from there.
    locate(name, { href, src }) {
      const url = LINKING.has(name) ? (href ?? src) : undefined
      const marks = url ? [url, percentDecoded(url)] : mayHoldHtml ? [`<${name}`] : []
      if (marks.length === 0) return blockStart
      const end = text.indexOf('\n\n', cursor)
      const block = text.slice(cursor, end < 0 ? undefined : end)
      const found = marks.map((mark) => block.indexOf(mark)).find((index) => index >= 0)
      if (found === undefined) return blockStart
      cursor += found + 1
      return locate(cursor - 1)
    },
    onElement(node, parent) {
      if (LINKING.has(node.name)) resolveUrls(node, file)
      else if (HEADING.test(node.name) && !node.attributes.has('id')) set(node, 'id', headingId(node, ids))
      const language = languageOf(node, parent)
      if (language) node.children = highlight(textOf(node.children), language)
    },
  })
  return nodes.map((node) => (node.kind === 'comment' && node.text.trim() === 'more' ? element('sep_') : node))
}

/** The text of a `<markdown>` element, with the ids and classes that Stog's plugin gives. */
export function markdownElementNodes(text: string, at: Position): Nodes {
  return read(text, {
    locate: () => at,
    onElement(node, parent) {
      if (HEADING.test(node.name)) set(node, 'id', textOf(node.children).replace(/\s+/g, ''))
      const language = languageOf(node, parent)
      if (language) for (const each of [node, parent ?? node]) set(each, 'class', language)
    },
  })
}

function set(node: OpenElement, name: string, value: Content): void {
  node.attributes = new Map(node.attributes).set(name, nodesOf(value))
}

function languageOf(node: XmlElement, parent: XmlElement | undefined): string | undefined {
  if (node.name !== 'code' || parent?.name !== 'pre') return undefined
  return /^language-(\S+)/.exec(attribute(node, 'class') ?? '')?.[1]
}

/** As on GitHub: `Opening hours` is `opening-hours`, and the next one `opening-hours-1`. */
function headingId({ children }: XmlElement, used: Map<string, number>): Nodes {
  const words = textOf(children).trim().toLowerCase()
  const id = words.replace(/[^\p{L}\p{N}\p{M}_ -]/gu, '').replaceAll(' ', '-') || 'heading'
  const count = used.get(id) ?? 0
  used.set(id, count + 1)
  return nodesOf(count > 0 ? `${id}-${count}` : id)
}

/** Links start at the source file. They become whole addresses, so that they also work in lists and feeds. */
function resolveUrls(node: OpenElement, file: string): void {
  for (const name of URL_ATTRIBUTES) {
    const value = node.attributes.get(name)
    const url = value?.length === 1 ? textOf(value) : ''
    if (!url || ABSOLUTE_URL.test(url)) continue
    const [written = ''] = url.split(/[?#]/, 1)
    const folder = written.startsWith('/') ? '/' : `/${posix.dirname(file)}`
    const path = (written ? posix.join(folder, percentDecoded(written)) : `/${file}`).normalize('NFC')
    set(node, name, join(element('source-url_', { path }), url.slice(written.length)))
  }
}

function read(text: string, reading: Reading): Nodes {
  markdown ??= createMarkdown()
  const { renderer, options } = markdown
  const top: XmlNode[] = []
  const open: OpenElement[] = []
  const add = (node: XmlNode): unknown => (open.at(-1)?.children ?? top).push(node)
  const parser = new Parser(
    {
      onopentag(name, written) {
        const at = reading.locate(name, written)
        if (open.length >= MAX_NESTING) throw nestedTooDeep(at)
        const node: OpenElement = { kind: 'element', name, attributes: NO_ATTRIBUTES, children: [], at }
        for (const key in written) if (isName(key)) set(node, key, attributeValue(written[key] ?? '', at))
        add(node)
        open.push(node)
      },
      onclosetag() {
        const node = open.pop()
        if (node) reading.onElement(node, open.at(-1))
      },
      ontext: (piece) => add({ kind: 'text', text: piece }),
      oncomment: (comment) => add({ kind: 'comment', text: comment }),
    },
    { recognizeSelfClosing: true, lowerCaseAttributeNames: false },
  )
  const state = {}
  const tokens = markdown.parse(text, state)
  let resumeAt = 0
  tokens.forEach((token, index) => {
    if (index < resumeAt || wrapsOnlyRule(tokens, index)) return
    const { type, map, children } = token
    const prose = reading.keepsProse && open.length === 0 && plainProseAt(tokens, index)
    if (prose) {
      top.push({ kind: 'markup', text: renderer.render(prose, options, state), at: reading.locate('', {}) })
      resumeAt = index + prose.length
      return
    }
    if (map) reading.onBlock?.(map[0], type === 'html_block' || (type === 'inline' && token.content.includes('<')))
    const rule = renderer.rules[type]
    if (type === 'inline') parser.write(renderer.renderInline(children ?? [], options, state))
    else parser.write(rule?.(tokens, index, options, state, renderer) ?? renderer.renderToken(tokens, index, options))
  })
  parser.end()
  return top
}

/** The tokens of the paragraph, list or quotation that starts here, if no rule, id or link to check can be in it. */
function plainProseAt(tokens: readonly Token[], start: number): Token[] | undefined {
  if (tokens[start]?.level !== 0 || tokens[start].nesting !== 1) return undefined
  const isPlain = (token: Token): boolean =>
    token.type === 'link_open'
      ? ABSOLUTE_URL.test(String(token.attrGet('href')))
      : PLAIN_TOKEN.test(token.type) && (token.children?.every(isPlain) ?? true)
  for (let end = start, token = tokens[end]; token && isPlain(token); token = tokens[++end]) {
    if (token.level === 0 && token.nesting === -1) return tokens.slice(start, end + 1)
  }
  return undefined
}

/** A rule's tag on a line of its own is no paragraph. */
function wrapsOnlyRule(tokens: readonly Token[], index: number): boolean {
  const type = tokens[index]?.type
  if (type !== 'paragraph_open' && type !== 'paragraph_close') return false
  const inside = tokens[type === 'paragraph_open' ? index + 1 : index - 1]?.children
  return inside?.length === 1 && inside[0]?.type === 'html_inline'
}

/** A value is text, unless it uses a rule, as in `<site-url/>/logo.png`. */
function attributeValue(text: string, at: Position): Nodes {
  return /<(site|doc)-[\w-]+[^<>]*\/>/.test(text) ? parseNodes(text, at) : nodesOf(text)
}

function createMarkdown(): Markdown {
  const made = new (markdownIt())({ html: true, xhtmlOut: true }).use(footnotes())
  made.inline.ruler.before('autolink', 'rule_tag', (state: StateInline, silent: boolean) => {
    RULE_TAG.lastIndex = state.pos
    const tag = RULE_TAG.exec(state.src)?.[0]
    if (!tag) return false
    if (!silent) state.push('html_inline', '', 0).content = tag
    state.pos += tag.length
    return true
  })
  return made
}
