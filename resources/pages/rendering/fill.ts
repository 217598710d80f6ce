import { refusalAt } from '../../../services/markup/position.js'
import { print } from '../../../services/markup/print.js'
import { attribute, element, namesIn, type XmlElement, type XmlNode } from '../../../services/markup/tree.js'
import { type Binding, Environment, type Rule } from '../../../services/templates/environment.js'
import { rewrite } from '../../../services/templates/rewrite.js'

type Nodes = readonly XmlNode[]

/** A string is always text. A list repeats the children of its tag, once for each of its entries. */
type Value = string | number | boolean | undefined | XmlNode | readonly Values[]

/** What a template can show, in groups: `{ post: { replyCount } }` is `<post-reply-count/>`. */
export interface Values {
  readonly [group: string]: Readonly<Record<string, Value>>
}

/** The tag in the frame that is replaced by the page's own template. */
const CONTENT = 'page-content'

/** Writes `content` within `frame` as HTML. `templates` are those that they may include. */
export function fill(frame: Nodes, content: Nodes, values: Values, templates: ReadonlyMap<string, Nodes>): string {
  const environment = Environment.of({
    when: (tag, scope) => (hasAny(tag, scope) ? tag.children : []),
    unless: (tag, scope) => (hasAny(tag, scope) ? [] : tag.children),
    include: (tag) => templates.get(attribute(tag, 'file') ?? ''),
    [CONTENT]: content,
  })
  return print(finished(rewrite(frame, environment.with(bindingsOf(values)))), 'html')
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
  if (value === undefined || value === false) return []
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

function isIndentation(node: XmlNode | undefined): boolean {
  return node?.kind === 'text' && node.at !== undefined && /^\n\s*$/.test(node.text)
}

function misplaced(name: string, { at }: XmlElement): Error {
  return refusalAt(at, 'invalid', `${name} has no value here; it belongs to another page, or inside a list`)
}
