import type { SiteDocument } from './document.js'
import { type Nodes, replaceElements } from './nodes.js'
import { bibliographyRules, readBibliographies } from './plugins/bibliography.js'
import { DISQUS_RULES } from './plugins/disqus.js'
import { MARKDOWN_RULES } from './plugins/markdown.js'
import { splitMultiDocuments } from './plugins/multi-doc.js'
import { NOTE_RULES } from './plugins/notes.js'
import { addParagraphIds } from './plugins/paragraph-ids.js'
import { shortenOwnLinks } from './plugins/rel-href.js'
import { writeSitemap } from './plugins/sitemap.js'
import { BLOCK_RULES, sectionRules } from './rules/blocks.js'
import { CALENDAR_RULES } from './rules/calendar.js'
import { CODE_RULES } from './rules/code.js'
import { CONTROL_RULES } from './rules/control.js'
import { cutDocument } from './rules/cut.js'
import { DOCUMENT_RULES } from './rules/documents.js'
import { INCLUDE_RULES, LATE_RULES } from './rules/includes.js'
import { LAYOUT_RULES } from './rules/layout.js'
import { addMadePages, LIST_RULES } from './rules/lists.js'
import { gatherIds, REFERENCE_RULES } from './rules/references.js'
import { SOURCE_RULES } from './rules/sources.js'
import { TOC_RULES } from './rules/toc.js'
import type { Page, Rules, Site } from './site.js'

/** A step rewrites each page with some rules, or edits each page (`undefined` is no change), or runs once. */
type Work =
  | { rules: Rules | ((document: SiteDocument, site: Site) => Rules) }
  | { edit: (nodes: Nodes, page: Page, site: Site) => Nodes | undefined }
  | { run: (site: Site) => void }

type Step = [module: string, name: string, levels: readonly number[], work: Work]

function baseRules(site: Site): Rules {
  return {
    ...DOCUMENT_RULES,
    ...CONTROL_RULES,
    ...INCLUDE_RULES,
    ...CODE_RULES,
    ...LAYOUT_RULES,
    ...LIST_RULES,
    ...SOURCE_RULES,
    ...CALENDAR_RULES,
    ...(site.plugins.has('disqus') && DISQUS_RULES),
    ...(site.plugins.has('markdown') && MARKDOWN_RULES),
  }
}

function clearCounters(site: Site): void {
  for (const document of site.documents.all) site.pageOf(document).counters.clear()
}

/** Steps at one level run in this order. A module other than `base` and `blocks` is a plugin. */
const STEPS: readonly Step[] = [
  ['multi-doc', 'init', [-10], { run: splitMultiDocuments }],
  ['writing', 'init', [-1], { run: (site) => site.once(readBibliographies) }],
  ['base', 'base', [0, 61], { rules: (_, site) => site.once(baseRules) }],
  ['blocks', 'init', [0], { run: clearCounters }],
  // The second level is for made pages, which show the notes and citations of the posts that they list.
  ['writing', 'notes', [2, 62], { rules: NOTE_RULES }],
  ['writing', 'bib', [3, 63], { rules: bibliographyRules(baseRules) }],
  ['writing', 'auto-ids', [4], { edit: addParagraphIds }],
  ['base', 'add-docs', [30], { run: (site) => addMadePages(site, site.once(baseRules)) }],
  ['base', 'toc', [50], { rules: TOC_RULES }],
  ['base', 'cut', [60], { edit: cutDocument }],
  ['blocks', 'base', [61], { rules: BLOCK_RULES }],
  ['blocks', 'sectionning', [100], { rules: sectionRules }],
  ['blocks', 'gather-ids', [120], { edit: gatherIds }],
  ['blocks', 'doc', [150], { rules: REFERENCE_RULES }],
  ['base', 'inc', [160], { rules: LATE_RULES }],
  ['rel-href', 'rewrite', [400], { edit: shortenOwnLinks }],
  [
    'base',
    'clean',
    [500],
    { edit: (nodes) => replaceElements(nodes, ({ name }) => (name === 'sep_' ? [] : undefined)) },
  ],
  ['sitemap', 'generate', [1000], { run: writeSitemap }],
]

type MovedLevels = ReadonlyMap<string, readonly number[]>

function scheduleOf(site: Site, moved?: MovedLevels): { work: Work }[] {
  return STEPS.filter(([module]) => module === 'base' || module === 'blocks' || site.plugins.has(module))
    .flatMap(([module, name, levels, work]) => (moved?.get(`${module}:${name}`) ?? levels).map((at) => ({ at, work })))
    .sort((one, other) => one.at - other.at)
}

/** Runs the levels in rising order, each over all documents before the next. `moved` gives steps new levels. */
export function runLevels(site: Site, moved: MovedLevels): void {
  // After an error that ends a step, the page is left out of later ones.
  const abandoned = new Set<Page>()
  for (const { work } of scheduleOf(site, moved)) {
    if ('run' in work) work.run(site)
    else {
      const changes: [Page, Nodes][] = []
      for (const document of site.documents.all) {
        const page = site.pageOf(document)
        if (document.origin === 'unreadable' || abandoned.has(page)) continue
        const nodes = site.attempt(page, () => advance(page, work, site))
        if (!nodes) abandoned.add(page)
        else if (nodes !== page.nodes) changes.push([page, nodes])
      }
      // Until now, each page saw the others as the last step left them.
      for (const [page, nodes] of changes) {
        page.nodes = nodes
        // An edit adds no rule's element.
        if ('rules' in work) page.names = namesIn(nodes, new Set())
      }
    }
    site.commit()
  }
}

/** What the rules make of a part of a document, without its template. The levels must have run. */
export function rewriteAlone(part: Nodes, page: Page, site: Site): Nodes | undefined {
  if (part.every(({ kind }) => kind === 'text')) return part
  page.counters.clear()
  return site.attempt(page, () => {
    const alone: Page = { ...page, nodes: part, names: undefined }
    for (const { work } of scheduleOf(site)) {
      if (!('rules' in work)) continue
      alone.nodes = advance(alone, work, site)
      alone.names = namesIn(alone.nodes, new Set())
    }
    return alone.nodes
  })
}

function advance(page: Page, work: Exclude<Work, { run: unknown }>, site: Site): Nodes {
  const { document, names } = page
  const nodes = page.nodes ?? site.library.pageTemplate(document.type)
  if ('edit' in work) return work.edit(nodes, page, site) ?? nodes
  const rules = typeof work.rules === 'function' ? work.rules(document, site) : work.rules
  // Most pages use none of most steps' rules.
  if (names && !usesAny(names, rules)) return nodes
  return site.stabilise(nodes, site.environment(rules, document))
}

function usesAny(names: ReadonlySet<string>, rules: Rules): boolean {
  for (const name of names) if (Object.hasOwn(rules, name)) return true
  return false
}

function namesIn(nodes: Nodes, names: Set<string>): Set<string> {
  for (const node of nodes) {
    if (node.kind !== 'element') continue
    names.add(node.name)
    if (node.attributes.size > 0) for (const value of node.attributes.values()) namesIn(value, names)
    namesIn(node.children, names)
  }
  return names
}
