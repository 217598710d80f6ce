// The rules that tell of a document: its title, dates, words and neighbours.
import { posix } from 'node:path'
import { attribute, type Content, element, textOf, type XmlElement } from '../../markup/tree.js'
import type { Environment } from '../../templates/environment.js'
import { dateInWords, formatDate, readDate, type SiteDate } from '../dates.js'
import type { SiteDocument } from '../document.js'
import { type Nodes, separated } from '../nodes.js'
import type { Rules, Site, SiteRule } from '../site.js'
import { archiveOf, type WordKind, wordUrl } from './archive.js'

type Fact = (document: SiteDocument, site: Site, call: XmlElement, environment: Environment) => Content

export function linkTo(document: SiteDocument, site: Site): XmlElement {
  return element('a', { href: site.urlOf(document) }, document.title)
}

/** A rule about the current document, or about the one that `doc-path` names. */
function about(fact: Fact): SiteRule {
  return (call, environment, site) => {
    const reference = attribute(call, 'doc-path')
    const document = reference === undefined ? site.documentIn(environment) : site.resolve(reference, call.at)
    return document ? fact(document, site, call, environment) : []
  }
}

function showDate(date: SiteDate | undefined, withTime: boolean, call: XmlElement, site: Site): string {
  if (!date) return ''
  const format = attribute(call, 'format')
  return format === undefined ? dateInWords(date, site.language, withTime) : formatDate(date, format)
}

function dateRules(ofDocument: string, ofBuild: string, ofText: string, withTime: boolean): Rules {
  return {
    [ofDocument]: about(({ date }, site, call) => showDate(date, withTime, call, site)),
    [ofBuild]: (call, _, site) => showDate({ wall: site.now, offset: 0 }, withTime, call, site),
    [ofText]: (call, environment, site) => {
      const date = readDate(textOf(site.stabilise(call.children, environment)), withTime, call.at)
      return showDate(date, withTime, call, site)
    },
  }
}

function words(kind: WordKind): SiteRule {
  return about((document, site, call, environment) => {
    const links = document[`${kind}s`].map((word) => {
      const label = site.stabilise(site.library.template(`${kind}.tmpl`, call.at), environment.with({ [kind]: word }))
      return [element('a', { href: wordUrl(kind, word, document, site) }, label)]
    })
    return separated(links, call.attributes.get('sep') ?? ', ')
  })
}

function introOf({ body }: SiteDocument): Nodes {
  const end = body.findIndex((node) => node.kind === 'element' && node.name === 'sep_')
  return end < 0 ? body : body.slice(0, end)
}

const navigationPath: Fact = (document, site, call) => {
  const steps: Content[] = []
  const reference = attribute(call, 'with-root')
  const root = reference === undefined ? undefined : site.resolve(reference, call.at)
  if (root) steps.push([linkTo(root, site)])
  const folders = document.path.split('/').slice(1, posix.parse(document.path).name === 'index' ? -2 : -1)
  let path = ''
  for (const name of folders) {
    path += `/${name}`
    const [page] = [...site.documents.matching(`${path}/index`), ...site.documents.matching(path)]
    steps.push(page ? [linkTo(page, site)] : name)
  }
  return separated(steps, call.children)
}

function neighbour(distance: number): SiteRule {
  return about((document, site) => {
    const { newestFirst, places } = site.once(archiveOf)
    const other = newestFirst[(places.get(document) ?? Number.NaN) + distance]
    return other ? [linkTo(other, site)] : []
  })
}

const languageSwitch: Fact = (document, site) => {
  const { language } = site.options
  const others = language ? site.languagesOf(document).filter((other) => other !== language) : []
  return others.map((other) => {
    const image = element('img', { src: site.urlOfFile(`/${other}.png`), alt: other, title: other })
    return element('a', { href: site.urlOfFile(site.fileOf(document, other)) }, [image])
  })
}

export const DOCUMENT_RULES: Rules = {
  'doc-title': about(({ title }) => title),
  'doc-type': about(({ type }) => type),
  'doc-url': about((document, site) => site.urlOf(document)),
  'doc-src': about(({ source }) => source),
  'doc-body': about(({ body }) => body),
  'doc-intro': about(introOf),
  ...dateRules('doc-date', 'date-today', 'print-date', false),
  ...dateRules('doc-datetime', 'date-now', 'print-datetime', true),
  'doc-keywords': words('keyword'),
  'doc-topics': words('topic'),
  'doc-navpath': about(navigationPath),
  previous: neighbour(1),
  next: neighbour(-1),
  langswitch: about(languageSwitch),
}
