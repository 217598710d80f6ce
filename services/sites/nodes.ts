import { attribute, type Content, nodesOf, type XmlElement, type XmlNode } from '../markup/tree.js'

export type Nodes = readonly XmlNode[]

/** Strings, nodes and lists of nodes, one after the other. */
export function join(...parts: (Content | XmlNode)[]): XmlNode[] {
  return parts.flatMap((part) => (typeof part === 'string' ? nodesOf(part) : part))
}

export function separated(items: readonly Content[], separator: Content): XmlNode[] {
  return items.flatMap((item, index) => (index === 0 ? nodesOf(item) : join(separator, item)))
}

/** Visits each element in document order. */
export function eachElement(nodes: Nodes, visit: (element: XmlElement) => void): void {
  for (const node of nodes) {
    if (node.kind !== 'element') continue
    visit(node)
    eachElement(node.children, visit)
  }
}

/** Replaces elements in document order. Where `replace` gives nothing, the element stays and its children are visited. */
export function replaceElements(nodes: Nodes, replace: (element: XmlElement) => Nodes | undefined): Nodes {
  // What does not change keeps its identity, and is not copied.
  let changed: XmlNode[] | undefined
  let index = 0
  for (const node of nodes) {
    let replacement: Nodes | undefined
    if (node.kind === 'element') {
      replacement = replace(node)
      const children = replacement ? node.children : replaceElements(node.children, replace)
      if (children !== node.children) replacement = [{ ...node, children }]
    }
    if (replacement) changed ??= nodes.slice(0, index)
    if (changed) for (const made of replacement ?? [node]) changed.push(made)
    index++
  }
  return changed ?? nodes
}

export function withAttribute(owner: XmlElement, name: string, value: Content): XmlElement {
  return { ...owner, attributes: new Map(owner.attributes).set(name, nodesOf(value)) }
}

export function isTrue(value: string): boolean {
  return !/^(0|false)$/i.test(value)
}

export function flag(owner: XmlElement, name: string, otherwise = false): boolean {
  const value = attribute(owner, name)
  return value === undefined ? otherwise : isTrue(value)
}

export function splitList(text: string | undefined): string[] {
  return (text ?? '')
    .split(/[,;]/)
    .map((item) => item.trim())
    .filter(Boolean)
}

/** In Markdown, an element such as `<cite>` is ordinary HTML unless it has the attribute that its rule needs. */
export function isFromMarkdown(node: XmlNode): boolean {
  return node.at?.file.endsWith('.md') ?? false
}

export function compareText(one: string, other: string): number {
  return one < other ? -1 : Number(one > other)
}
