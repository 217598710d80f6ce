import { escapeAttribute, escapeUTF8 } from 'entities/escape'

export const EVENT_NAMESPACE = 'http://zoggy.github.io/erssical/doc-event.html#'
export const ATOM_NAMESPACE = 'http://www.w3.org/2005/Atom'
export const CONTENT_NAMESPACE = 'http://purl.org/rss/1.0/modules/content/'
export const DUBLIN_CORE_NAMESPACE = 'http://purl.org/dc/elements/1.1/'
export const RSS_EVENT_MODULE_NAMESPACE = 'http://purl.org/rss/1.0/modules/event/'
export const MEDIA_NAMESPACE = 'http://search.yahoo.com/mrss/'

/** An element of a feed, whichever parser read it. */
export interface FeedElement {
  /** Empty for RSS's own elements. */
  namespace: string
  /** The local name, in lower case. */
  name: string
  attributes: Readonly<Record<string, string>>
  children: readonly (FeedElement | string)[]
}

export function childrenNamed(parent: FeedElement, namespace: string, name: string): FeedElement[] {
  return parent.children.filter(
    (child): child is FeedElement => typeof child !== 'string' && child.name === name && child.namespace === namespace,
  )
}

/** The text of the first such child that has any. */
export function childText(parent: FeedElement, namespace: string, name: string): string | undefined {
  return childrenNamed(parent, namespace, name).map(textOf).find(Boolean)
}

export function textOf(element: FeedElement | undefined): string | undefined {
  return (element && allText(element).trim()) || undefined
}

/** Joins the lines of a name or title that was wrapped to suit the XML file. */
export function oneLine(text: string | undefined): string | undefined {
  return text?.replace(/\s+/g, (space) => (space.includes('\n') ? ' ' : space))
}

/** An element's content as HTML, whether that was escaped or written out as elements. */
export function htmlOf(element: FeedElement | undefined): string | undefined {
  if (!element || element.children.every((child) => typeof child === 'string')) return textOf(element)
  return element.children.map(serialise).join('').trim()
}

function allText(node: FeedElement | string): string {
  return typeof node === 'string' ? node : node.children.map(allText).join('')
}

function serialise(node: FeedElement | string): string {
  if (typeof node === 'string') return escapeUTF8(node)
  const attributes = Object.entries(node.attributes)
    .filter(([name]) => !name.startsWith('xmlns'))
    .map(([name, value]) => ` ${name}="${escapeAttribute(value)}"`)
  const open = `<${node.name}${attributes.join('')}>`
  return /^(br|hr|img)$/.test(node.name) ? open : `${open}${node.children.map(serialise).join('')}</${node.name}>`
}
