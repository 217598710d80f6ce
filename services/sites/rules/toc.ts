import { attribute, element, type XmlElement } from '../../markup/tree.js'
import { flag, join, type Nodes } from '../nodes.js'
import { mistake } from '../problems.js'
import type { Rules } from '../site.js'
import { sectionTags } from './blocks.js'

const listOf = (entries: XmlElement[]): XmlElement => element('ul', { class: 'toc' }, entries)

function entriesIn(nodes: Nodes, depth: number, tags: readonly string[], needsIds: boolean): XmlElement[] {
  if (depth <= 0) return []
  return nodes.flatMap((node) => {
    if (node.kind !== 'element') return []
    if (!tags.includes(node.name)) return entriesIn(node.children, depth, tags, needsIds)
    const [id, title] = [attribute(node, 'id'), node.attributes.get('title')]
    if (!title || (!id && needsIds)) return []
    const label = id ? { ...element('doc', { href: `#${id}`, long: 'true' }), at: node.at } : title
    const below = entriesIn(node.children, depth - 1, tags, needsIds)
    return element('li', { class: `toc-${node.name}` }, join(label, below.length > 0 ? listOf(below) : []))
  })
}

export const TOC_RULES: Rules = {
  'prepare-toc': (call, environment, site) => {
    const depth = Number(attribute(call, 'depth') ?? Infinity)
    if (Number.isNaN(depth)) throw mistake(call.at, 'depth must be a number')
    const tags = sectionTags(site.page.document, site)
    const table = listOf(entriesIn(call.children, depth, tags, !flag(call, 'show-without-ids')))
    return site.stabilise(call.children, environment.with({ toc: ({ children }) => join(children, table) }))
  },
}
