import { attribute } from '../../markup/tree.js'
import { type Nodes, replaceElements, withAttribute } from '../nodes.js'
import type { Page, Site } from '../site.js'

/** A link to the page itself keeps only its query and fragment. */
export function shortenOwnLinks(nodes: Nodes, page: Page, site: Site): Nodes {
  const own = site.urlOf(page.document)
  return replaceElements(nodes, (node) => {
    const href = attribute(node, 'href')
    const rest = href?.startsWith(own) ? href.slice(own.length) : undefined
    if (rest === undefined || !/^([?#]|$)/.test(rest)) return undefined
    return [withAttribute({ ...node, children: shortenOwnLinks(node.children, page, site) }, 'href', rest)]
  })
}
