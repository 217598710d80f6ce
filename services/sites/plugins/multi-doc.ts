import { attribute, childElements } from '../../markup/tree.js'
import { documentFrom, ownValue, partPath, type SiteDocument } from '../document.js'
import { mistake } from '../problems.js'
import type { Site } from '../site.js'

/** Replaces each `multi` document by its children. */
export function splitMultiDocuments(site: Site): void {
  for (const parent of site.documents.all.filter(({ type }) => type === 'multi')) {
    const parts = site.attempt(site.pageOf(parent), () => partsOf(parent))
    if (!parts) continue
    site.remove(parent)
    for (const part of parts.filter(site.isPublished)) site.add(part)
  }
}

function partsOf(parent: SiteDocument): SiteDocument[] {
  const definitions = new Map([...parent.definitions].filter(([name]) => name !== 'main' && name !== 'path'))
  return childElements({ children: parent.body }).map((child) => {
    if (child.name === 'contents') return { ...parent, type: attribute(child, 'type') ?? 'page', body: child.children }
    const id = attribute(child, 'id')
    if (!id && !child.attributes.has('path')) throw mistake(child.at, `<${child.name}> needs an id or a path`)
    const path = id ? partPath(parent, ownValue(parent, 'path-sep') ?? '/', id, child.at) : parent.path
    return documentFrom(child, { ...parent, path, definitions })
  })
}
