import type { Locale } from '../../../services/languages/locale.js'
import { refusalAt } from '../../../services/markup/position.js'
import { print } from '../../../services/markup/print.js'
import { attribute, element, namesIn, nodesOf, type XmlElement, type XmlNode } from '../../../services/markup/tree.js'
import { type Binding, Environment, type Rule } from '../../../services/templates/environment.js'
import { rewrite } from '../../../services/templates/rewrite.js'
import { messageRules } from './messages.js'

type Nodes = readonly XmlNode[]

/** A string is always text. A list repeats the children of its tag, once for each of its entries. */
type Value = string | number | boolean | undefined | XmlNode | readonly Values[]

/** What a template can show, in groups: `{ post: { replyCount } }` is `<post-reply-count/>`. */
export interface Values {
  readonly [group: string]: Readonly<Record<string, Value>>
}

/** The tag in the frame that is replaced by the page's own template. */
const CONTENT = 'page-content'

interface FillOptions {
  /** Those that may be included. */
  templates: ReadonlyMap<string, Nodes>
  locale: Locale
  /** Changes the address of each link to a page. A link with a `type` or an `hreflang` is left alone. */
  relink?(address: string): string
}

/** Writes `content` within `frame` as HTML. */
export function fill(frame: Nodes, content: Nodes, values: Values, { templates, locale, relink }: FillOptions): string {
  const environment = Environment.of({
    when: (tag, scope) => (hasAny(tag, scope) ? tag.children : []),
    unless: (tag, scope) => (hasAny(tag, scope) ? [] : tag.children),
    include: (tag) => templates.get(attribute(tag, 'file') ?? ''),
    [CONTENT]: content,
  })
  const nodes = finished(rewrite(frame, environment.with(messageRules(locale)).with(bindingsOf(values))))
  return print(relink ? relinked(nodes, relink) : nodes, 'html')
}

/** Value names have a hyphen. In HTML only custom elements do, and those need a script, which no page runs. */
export function isValueName(name: string): boolean {
  return name.includes('-')
}

function bindingsOf(values: Values): Map<string, Binding> {
  const bindings = new Map<string, Binding>()
  for (const [group, members] of Object.entries(values)) {
    for (const [key, value] of Object.entries(members)) {
      bindings.set(`${group}-${key.replace(/[A-Z]/g, '-$&').toLowerCase()}`, bindingOf(value))
    }
  }
  return bindings
}

function bindingOf(value: Value): Binding {
  if (value === undefined || value === false || value === '') return []
  if (typeof value !== 'object') return String(value)
  if ('kind' in value) return [value]
  return value.length === 0 ? [] : repetition(value)
}

function repetition(entries: readonly Values[]): Rule {
  return ({ children }, scope, evaluate) =>
    entries.flatMap((entry) => evaluate(children, scope.with(bindingsOf(entry))))
}

function hasAny(tag: XmlElement, scope: Environment): boolean {
  return namesIn(attribute(tag, 'has') ?? '').some((name) => {
    const binding = scope.find(element(name))
    if (binding === undefined) throw misplaced(name, tag)
    return typeof binding === 'function' || binding.length > 0
  })
}

/** Drops the attributes whose value is absent, and the indentation that conditions and lists leave behind. */
function finished(nodes: Nodes): Nodes {
  return nodes.flatMap((node, index): XmlNode | XmlNode[] => {
    if (node.kind === 'comment' || (isIndentation(node) && isIndentation(nodes[index + 1]))) return []
    if (node.kind !== 'element') return node
    if (isValueName(node.name)) throw misplaced(node.name, node)
    const present = [...node.attributes].filter(([, value]) => finished(value).length > 0)
    return { ...node, attributes: new Map(present), children: finished(node.children) }
  })
}

function relinked(nodes: Nodes, relink: (address: string) => string): Nodes {
  return nodes.map((node) => {
    if (node.kind !== 'element') return node
    const href =
      node.name === 'a' && !node.attributes.has('type') && !node.attributes.has('hreflang') && attribute(node, 'href')
    const attributes = href ? new Map(node.attributes).set('href', nodesOf(relink(href))) : node.attributes
    return { ...node, attributes, children: relinked(node.children, relink) }
  })
}

function isIndentation(node: XmlNode | undefined): boolean {
  return node?.kind === 'text' && node.at !== undefined && /^\n\s*$/.test(node.text)
}

function misplaced(name: string, { at }: XmlElement): Error {
  return refusalAt(at, 'invalid', `${name} has no value here; it belongs to another page, or inside a list`)
}
