// `<cut-doc>` makes a document of each section.
import { posix } from 'node:path'
import { append } from '../../groups.js'
import { attribute, element, type XmlElement } from '../../markup/tree.js'
import { outputPath, partPath, type SiteDocument } from '../document.js'
import { flag, type Nodes, replaceElements } from '../nodes.js'
import { mistake } from '../problems.js'
import type { Page, Site } from '../site.js'

interface Piece {
  readonly id: string
  readonly document: SiteDocument
  readonly definitions: Map<string, XmlElement>
}

export function cutDocument(nodes: Nodes, page: Page, site: Site): Nodes | undefined {
  if (page.names && !page.names.has('cut-doc')) return undefined
  const family = [page.document]

  /** `orders` are the `cut-doc` elements around these nodes, by the tag that each cuts at. */
  const cutAll = (within: Nodes, parent: SiteDocument, orders: ReadonlyMap<string, XmlElement>): Nodes => {
    const siblings = new Map<string, Piece[]>()
    const visit = (some: Nodes, active: ReadonlyMap<string, XmlElement>): Nodes =>
      replaceElements(some, (node) => {
        if (node.name === 'cut-doc') return visit(node.children, new Map(active).set(tagOf(node), node))
        const [order, id, title] = [active.get(node.name), attribute(node, 'id'), node.attributes.get('title')]
        if (!order || !id || !title) return undefined
        const definitions = new Map([...parent.definitions].filter(([name]) => !/^(previous|next)-path$/.test(name)))
        const type = attribute(order, 'type') ?? parent.type
        const header = { ...parent, path: pathOf(order, parent, id), type, title, definitions, isMain: false }
        const document = { ...header, body: cutAll(node.children, header, active), origin: 'made' } as const
        append(siblings, node.name, { id, document, definitions })
        const link = element('a', { href: site.urlOf(document) }, title)
        return flag(order, 'insert-link', true) ? [element('div', { class: `cutlink ${node.name}` }, [link])] : []
      })
    const rest = visit(within, orders)
    for (const pieces of siblings.values()) {
      pieces.forEach(({ id, document, definitions }, index) => {
        const neighbours = { 'previous-path': pieces[index - 1], 'next-path': pieces[index + 1] }
        for (const [name, other] of Object.entries(neighbours)) {
          if (other) definitions.set(name, element(name, {}, other.document.path))
        }
        site.add(document).cut = { family, id }
        family.push(document)
      })
    }
    return rest
  }

  page.cut = { ...page.cut, family }
  return cutAll(nodes, page.document, new Map())
}

function tagOf(order: XmlElement): string {
  const tag = attribute(order, 'tag')
  if (!tag) throw mistake(order.at, '<cut-doc> needs a tag, such as tag="section"')
  return tag
}

function pathOf(order: XmlElement, parent: SiteDocument, id: string): string {
  if (!flag(order, 'use-parent-path', true)) return outputPath(id + posix.extname(parent.path), order.at)
  return partPath(parent, attribute(order, 'path-sep') ?? '-', id, order.at)
}
