import { decodeXML } from 'entities/decode'
import type { Position } from './position.js'

/** The prefixes that one element declares, and those around it. The default namespace has the empty prefix. */
export interface Namespaces {
  readonly declared: ReadonlyMap<string, string>
  readonly outer: Namespaces | undefined
}

/** Values are trees, since in a template they are XML too. Elsewhere each is one text node. */
export type Attributes = ReadonlyMap<string, readonly XmlNode[]>

interface Placed {
  /** Every parsed node has one; a node that code made has none. */
  readonly at?: Position
}

export interface XmlElement extends Placed {
  readonly kind: 'element'
  /** As written, with its prefix. */
  readonly name: string
  readonly attributes: Attributes
  readonly children: readonly XmlNode[]
  readonly namespaces?: Namespaces
}

export interface XmlText extends Placed {
  readonly kind: 'text'
  readonly text: string
  readonly cdata?: boolean
}

/** A comment, a processing instruction (the XML declaration too) or a doctype, with all between its delimiters. */
interface XmlAside extends Placed {
  readonly kind: 'comment' | 'instruction' | 'doctype'
  readonly text: string
}

/** Markup that is already safe and well formed. It is printed as it is, and no rule sees into it. */
interface XmlMarkup extends Placed {
  readonly kind: 'markup'
  readonly text: string
}

export type XmlNode = XmlElement | XmlText | XmlAside | XmlMarkup

/** A string is always text, whatever it holds. */
export type Content = string | readonly XmlNode[]

export function nodesOf(content: Content): readonly XmlNode[] {
  return typeof content === 'string' ? [{ kind: 'text', text: content }] : content
}

export function element(name: string, attributes: Record<string, Content> = {}, children: Content = []): XmlElement {
  const values = Object.entries(attributes).map(([key, value]) => [key, nodesOf(value)] as const)
  return { kind: 'element', name, attributes: new Map(values), children: nodesOf(children) }
}

/** Only for what a sanitiser gave. */
export function trustedMarkup(text: string): XmlNode {
  return { kind: 'markup', text }
}

export function childElements(parent: Pick<XmlElement, 'children'>): XmlElement[] {
  return parent.children.filter((child) => child.kind === 'element')
}

/** All the text in some trees, without their tags. */
export function textOf(nodes: readonly XmlNode[]): string {
  let text = ''
  for (const node of nodes) {
    if (node.kind === 'text') text += node.text
    else if (node.kind === 'element') text += textOf(node.children)
    else if (node.kind === 'markup') text += decodeXML(node.text.replace(/<[^<>]*>/g, ''))
  }
  return text
}

export function attribute(owner: Pick<XmlElement, 'attributes'>, name: string): string | undefined {
  const value = owner.attributes.get(name)
  return value && textOf(value)
}

export function localName(name: string): string {
  return name.slice(name.indexOf(':') + 1)
}

/** The namespace of an element, or of one of its attributes. A prefix that nothing declares has none. */
export function namespaceOf(owner: XmlElement, attributeName?: string): string | undefined {
  const name = attributeName ?? owner.name
  const prefix = name.slice(0, Math.max(0, name.indexOf(':')))
  if (prefix === 'xml') return 'http://www.w3.org/XML/1998/namespace'
  // Namespaces in XML, 6.2: the default namespace does not apply to attributes.
  if (prefix === '' && attributeName !== undefined) return undefined
  for (let scope = owner.namespaces; scope; scope = scope.outer) {
    const uri = scope.declared.get(prefix)
    if (uri !== undefined) return uri || undefined
  }
  return undefined
}

/** The names in the value of `escamp_` or `protect_`. */
export function namesIn(list: string): string[] {
  return list.split(/[\s,;]+/).filter(Boolean)
}
