// Links to documents and to ids.
import { attribute, element, type XmlElement } from '../../markup/tree.js'
import type { SiteDocument } from '../document.js'
import { eachElement, flag, isFromMarkdown, join, type Nodes } from '../nodes.js'
import type { Page, Rules, Site, SiteRule } from '../site.js'
import { splitReference } from './includes.js'

export function gatherIds(nodes: Nodes, { ids, document }: Page, site: Site): undefined {
  const seen = new Set<string>()
  eachElement(nodes, (node) => {
    const id = attribute(node, 'id')
    if (!id) return
    // Two posts in one list may well have the same heading.
    const isListed = isFromMarkdown(node) && node.at?.file !== document.source
    if (seen.has(id) && !isListed) site.problems.warn(node.at ?? document.at, `the id "${id}" is used twice in a page`)
    seen.add(id)
    if (!ids.has(id)) ids.set(id, undefined)
  })
}

/** The page that holds an id of this document, which `cut-doc` may have moved. */
function holderOf(id: string, document: SiteDocument, site: Site): Page | undefined {
  const own = site.pageOf(document)
  const family = own.cut?.family.map((member) => site.pageOf(member)) ?? []
  return [own, ...family].find((page) => page.ids.has(id) || page.cut?.id === id)
}

function link(call: XmlElement, target: SiteDocument, id: string | undefined, site: Site): Nodes {
  let href = site.urlOf(target)
  let title: Nodes | undefined = target.title
  if (id) {
    const holder = holderOf(id, target, site)
    if (!holder && !site.pageOf(target).isSpoiled) site.problems.error(call.at, `${target.path} has no id "${id}"`)
    href = site.urlOf(holder?.document ?? target) + (holder?.cut?.id === id ? '' : `#${encodeURIComponent(id)}`)
    title = holder && (holder.ids.get(id)?.[flag(call, 'long') ? 'long' : 'short'] ?? holder.document.title)
  }
  const named = title && flag(call, 'quotes') ? join('"', title, '"') : title
  return [element('a', { href }, call.children.length > 0 ? call.children : (named ?? '??'))]
}

function reference(type?: string): SiteRule {
  return (call, _, site) => {
    const href = attribute(call, 'href')
    if (href === undefined) site.problems.error(call.at, `<${call.name}> needs an href`)
    const [path, id] = splitReference(href ?? '')
    const target = path ? site.resolve(path, call.at, type) : writtenIn(call, id, site)
    return target && href !== undefined
      ? link(call, target, id, site)
      : [element('span', { class: 'unknown-ref' }, '??')]
  }
}

/** `#id` means the page itself, unless the link is in another document's text that a list shows here. */
function writtenIn(call: XmlElement, id: string | undefined, site: Site): SiteDocument {
  const { document } = site.page
  if (id && holderOf(id, document, site)) return document
  return site.documents.fromSource(`/${call.at?.file}`) ?? document
}

export const REFERENCE_RULES: Rules = {
  doc: reference(),
  page: reference('page'),
  post: reference('post'),
  block: (call, _, site) => {
    const id = attribute(call, 'href')
    return id === undefined ? undefined : link(call, writtenIn(call, id, site), id, site)
  },
}
