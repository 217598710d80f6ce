// `<documents>`, its feeds, and the lists that are made for months, keywords and topics.
import { posix } from 'node:path'
import { attribute, element, nodesOf, textOf, type XmlElement, type XmlNode } from '../../markup/tree.js'
import type { Environment } from '../../templates/environment.js'
import { instantOf, monthName } from '../dates.js'
import { emptyDocument, outputPath, ownValue, type SiteDocument } from '../document.js'
import { parseFilter } from '../filter.js'
import { compareText, flag, type Nodes, splitList } from '../nodes.js'
import { mistake } from '../problems.js'
import type { Rules, Site, SiteRule } from '../site.js'
import { archiveOf, archiveTree, wordPath } from './archive.js'

/** Bound within an item of a list. */
const IN_LIST = element('in-list_')

function select(call: XmlElement, environment: Environment, site: Site): SiteDocument[] {
  const types = splitList(attribute(call, 'type'))
  const [set, written, max] = ['set', 'filter', 'max'].map((name) => attribute(call, name))
  if (max !== undefined && !/^\s*\d+\s*$/.test(max)) throw mistake(call.at, `max must be a number, not "${max}"`)
  const filter = written ? parseFilter(written, call.at ?? site.page.document.at) : undefined
  const keys = splitList(attribute(call, 'sort'))
  const isDescending = flag(call, 'reverse', true)
  const limit = max === undefined ? Infinity : Number(max)
  let chosen: SiteDocument[] = []
  for (const document of site.documents.newestFirst) {
    // "The latest five" on every page must not go through the whole site each time.
    if (chosen.length >= limit && isDescending && keys.length === 0) break
    if (types.length > 0 && !types.includes(document.type)) continue
    if (set !== undefined && !document.sets.includes(set)) continue
    if (!filter || filter((name, value) => (ownValue(document, name) ?? '') === value)) chosen.push(document)
  }
  if (keys.length > 0) chosen = sortedBy(keys, chosen, environment, site)
  return (isDescending ? chosen : chosen.reverse()).slice(0, limit)
}

/** In descending order. */
function sortedBy(keys: string[], documents: SiteDocument[], environment: Environment, site: Site): SiteDocument[] {
  return documents
    .map((document) => {
      const own = environment.with(site.bindingsOf(document))
      return { document, key: keys.map((name) => textOf(site.valueOf(name, own) ?? [])).join('\0') }
    })
    .sort((one, other) => compareText(other.key, one.key))
    .map(({ document }) => document)
}

function items(documents: readonly SiteDocument[], template: Nodes, environment: Environment, site: Site): Nodes {
  // A list within an item shares that item's limits, or a document that lists itself would never end.
  const isNested = environment.find(IN_LIST) !== undefined
  const inList = environment.with({ [IN_LIST.name]: '' })
  return documents.flatMap((document) => {
    const show = (): Nodes => site.stabilise(template, inList.with(site.bindingsOf(document)))
    return isNested ? show() : (site.attempt(site.pageOf(document), show) ?? [])
  })
}

function list(template: Nodes, shown: Nodes, feedUrl: string, environment: Environment, site: Site): Nodes {
  return site.stabilise(template, environment.with({ items: shown, 'alt-link': feedUrl }))
}

const documents: SiteRule = (call, environment, site) => {
  const template = (name: string, otherwise: string): Nodes =>
    site.library.template(attribute(call, name) ?? otherwise, call.at)
  const chosen = select(call, environment, site)
  const feedPath = attribute(call, 'alt-doc-path') ?? attribute(call, 'rss')
  let feedUrl = ''
  if (feedPath !== undefined) {
    const owner = site.documentIn(environment)
    const path = outputPath(feedPath.startsWith('/') ? feedPath : `${posix.dirname(owner.path)}/${feedPath}`, call.at)
    feedUrl = site.urlOfFile(site.fileOf({ ...owner, path }))
    if (!site.has(path)) {
      site.add({
        ...owner,
        path,
        type: attribute(call, 'alt-doc-type') ?? 'rss',
        title: call.attributes.get('alt-doc-title') ?? owner.title,
        body: items(chosen, template('alt-doc-in-list-tmpl', 'rss-item.tmpl'), environment, site),
        isMain: false,
        origin: 'made',
      })
    }
  }
  const shown = items(chosen, template('tmpl', 'doc-in-list.tmpl'), environment, site)
  return list(template('list-tmpl', 'doc-list.tmpl'), shown, feedUrl, environment, site)
}

export const LIST_RULES: Rules = { documents, 'archive-tree': (_call, _environment, site) => site.once(archiveTree) }

/** Adds a page for each month, and a page and a feed for each keyword and topic. */
export function addMadePages(site: Site, rules: Rules): void {
  if (site.options.files) return
  // A made page defines nothing, so a document looks the same in each of them.
  const [pageItems, feedItems] = [new Map<SiteDocument, Nodes>(), new Map<SiteDocument, Nodes>()]
  const add = (path: string, type: string, title: string, members: Iterable<SiteDocument>): void => {
    // Of equal dates, the one that was read last comes first.
    const listed = [...members].reverse().sort((one, other) => instantOf(other.date) - instantOf(one.date))
    const [first] = listed
    if (!first || site.has(path)) return
    const empty = emptyDocument(first.tree, path.slice(1), first.at)
    const body: XmlNode[] = []
    const document = { ...empty, path, type, title: nodesOf(title), body, origin: 'made' } as const
    site.attempt(site.add(document), () => {
      const environment = site.environment(rules, document)
      const isFeed = type === 'rss'
      const template = site.library.template(isFeed ? 'rss-item.tmpl' : 'doc-in-list.tmpl', first.at)
      const known = isFeed ? feedItems : pageItems
      const shown = listed.flatMap((member) => {
        const item = known.get(member) ?? items([member], template, environment, site)
        known.set(member, item)
        return item
      })
      const frame = isFeed ? undefined : site.library.template('doc-list.tmpl', first.at)
      for (const node of frame ? list(frame, shown, '', environment, site) : shown) body.push(node)
    })
  }
  for (const kind of ['keyword', 'topic'] as const) {
    const groups = new Map<string, { word: string; members: Set<SiteDocument> }>()
    for (const document of site.documents.all.filter(({ origin }) => origin !== 'made')) {
      for (const word of document[`${kind}s`]) {
        const path = wordPath(kind, word, document, site)
        const group = groups.get(path) ?? { word, members: new Set() }
        groups.set(path, group)
        group.members.add(document)
      }
    }
    for (const [path, { word, members }] of groups) {
      add(`${path}.html`, `by-${kind}`, word, members)
      add(`${path}.rss`, 'rss', word, members)
    }
  }
  for (const [key, members] of site.once(archiveOf).months) {
    const [year, month] = key.split('_')
    add(`/${key}.html`, 'by-month', `${monthName(Number(month), site.language)} ${year}`, members)
  }
}
