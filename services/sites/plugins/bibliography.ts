import { attribute, childElements, element, type XmlElement } from '../../markup/tree.js'
import type { Binding, Environment } from '../../templates/environment.js'
import type { SiteDocument } from '../document.js'
import { readBeside } from '../library.js'
import { compareText, eachElement, isFromMarkdown, isTrue, join, type Nodes, separated, splitList } from '../nodes.js'
import type { Rules, Site, SiteRule } from '../site.js'
import { readBibtex } from './bibtex.js'

interface Entry {
  /** With `id`, `kind` and `rank`. */
  readonly fields: ReadonlyMap<string, string>
  readonly anchor: string
  readonly document: SiteDocument
}

interface Bibliographies {
  /** By the path of the document that declares them, and then by name. */
  readonly declared: Map<string, Map<string, Entry[]>>
  /** By id; and by the document's path, a space and the id, since a document's own entry comes first. */
  readonly entries: Map<string, Entry>
}

export function readBibliographies(site: Site): Bibliographies {
  const all: Bibliographies = { declared: new Map(), entries: new Map() }
  for (const document of site.documents.all) site.attempt(site.pageOf(document), () => readDeclared(document, all))
  return all
}

function readDeclared(document: SiteDocument, { declared, entries }: Bibliographies): void {
  const [group, short] = [document.definitions.get('bibliographies'), document.definitions.get('bib-files')]
  const declarations = group ? childElements(group).filter(({ name }) => name === 'bibliography') : []
  if (short) declarations.push({ ...element('bibliography', { files: short.children }), at: short.at })
  let rank = 0
  for (const declaration of declarations) {
    const option = (name: string): string | undefined =>
      attribute(declaration, name) ?? (group && attribute(group, name))
    const sortKey = (fields: Map<string, string>): string =>
      splitList(option('sort') ?? 'id')
        .map((name) => fields.get(name) ?? '')
        .join('\0')
    const read = splitList(attribute(declaration, 'files'))
      .flatMap((name) => readBibtex(readBeside(document, name, declaration.at)))
      .sort((one, other) => compareText(sortKey(one), sortKey(other)))
    if (isTrue(option('reverse') ?? 'false')) read.reverse()
    const listed = read.map((fields) => {
      const id = (option('prefix') ?? '') + fields.get('id')
      fields.set('id', id).set('rank', String(++rank))
      const entry = { fields, anchor: `bibentry_${id.replace(/\W/g, '-')}`, document }
      if (!entries.has(id)) entries.set(id, entry)
      entries.set(`${document.path} ${id}`, entry)
      return entry
    })
    const named = declared.get(document.path) ?? new Map()
    declared.set(document.path, named.set(attribute(declaration, 'name') ?? 'default', listed))
  }
}

/** `baseRules` serve the templates of entries, which may use `<if>` and `<include>`. */
export function bibliographyRules(baseRules: (site: Site) => Rules): Rules {
  const show = (template: Nodes, { fields }: Entry, site: Site): Nodes => {
    const bindings = new Map<string, Binding>([...fields].map(([name, value]) => [`bib-entry-${name}`, value]))
    bindings.set('bib-field', (call) => fields.get(attribute(call, 'name') ?? '') ?? '')
    const environment = site.environment(site.once(baseRules), site.page.document).with(bindings)
    const shown = site.stabilise(template, environment)
    // A field that this entry lacks is empty.
    const absent = new Map<string, Binding>()
    eachElement(shown, ({ name }) => name.startsWith('bib-entry-') && absent.set(name, ''))
    return absent.size > 0 ? site.stabilise(shown, environment.with(absent)) : shown
  }

  const bibliography: SiteRule = (call, _, site) => {
    const name = attribute(call, 'name') ?? 'default'
    const entries = site.once(readBibliographies).declared.get(authorOf(call, site).path)?.get(name)
    if (!entries) site.problems.error(call.at, `this document declares no bibliography "${name}"; add bib-files`)
    const wanted = splitList(attribute(call, 'keywords'))
    const template = site.library.template('bib-entry.tmpl', call.at)
    return (entries ?? [])
      .filter(({ fields }) => wanted.every((word) => splitList(fields.get('keywords')).includes(word)))
      .map((entry) => element('div', { class: 'bib-entry', id: entry.anchor }, show(template, entry, site)))
  }

  const cite: SiteRule = (call, environment, site) => {
    const ids = splitList(attribute(call, 'href'))
    if (ids.length === 0 && isFromMarkdown(call)) return undefined
    if (ids.length === 0) site.problems.error(call.at, '<cite> needs an href')
    const { entries } = site.once(readBibliographies)
    const format = call.children.length > 0 ? call.children : option(call, 'format', environment, site)
    const links = ids.flatMap((id) => {
      const entry = entries.get(`${authorOf(call, site).path} ${id}`) ?? entries.get(id)
      if (!entry) site.problems.error(call.at, `no bibliography has the entry "${id}"`)
      if (!entry) return []
      const href = `${site.urlOf(entry.document)}#${entry.anchor}`
      return [[element('a', { href }, show(format ?? [element('bib-entry-rank')], entry, site))]]
    })
    if (links.length === 0 || links.length < ids.length) return call.children
    const [begin, end, separator] = ['begin', 'end', 'sep'].map((name) => option(call, name, environment, site))
    return join(begin ?? [], separated(links, separator ?? ', '), end ?? [])
  }

  return { bibliography, cite }
}

function option(call: XmlElement, name: string, environment: Environment, site: Site): Nodes | undefined {
  return call.attributes.get(name) ?? site.valueOf(`cite-${name}`, environment)
}

/** The document in which an element was written, which a list may be showing in another. */
function authorOf(call: XmlElement, site: Site): SiteDocument {
  const { document } = site.page
  return call.at?.file === document.source ? document : (site.documents.fromSource(`/${call.at?.file}`) ?? document)
}
