// Groups the documents by month, keyword and topic.

import { append } from '../../groups.js'
import { element, type XmlElement } from '../../markup/tree.js'
import { partsOf } from '../../time/format-date.js'
import { monthName } from '../dates.js'
import type { SiteDocument } from '../document.js'
import { join, splitList } from '../nodes.js'
import type { Site } from '../site.js'

export type WordKind = 'keyword' | 'topic'

interface Archive {
  readonly newestFirst: readonly SiteDocument[]
  readonly places: ReadonlyMap<SiteDocument, number>
  /** By `2024_03`, newest first. */
  readonly months: ReadonlyMap<string, readonly SiteDocument[]>
}

const PREFIXES = { keyword: '/kw_', topic: '/topic_' }
const UNSAFE_IN_FILE_NAMES = /[/\\:*?"<>|\p{Cc}]/gu

export function archiveOf(site: Site): Archive {
  const types = splitList(site.setting('archived-docs'))
  const newestFirst = site.documents.newestFirst.filter(
    ({ type, origin }) => origin !== 'made' && (types.length === 0 || types.includes(type)),
  )
  const months = new Map<string, SiteDocument[]>()
  for (const document of newestFirst) {
    const parts = document.date && partsOf(document.date.wall)
    if (parts) append(months, `${parts.year}_${parts.month}`, document)
  }
  const sorted = new Map([...months].sort(([one], [other]) => (one < other ? 1 : -1)))
  return { newestFirst, places: new Map(newestFirst.map((document, index) => [document, index])), months: sorted }
}

export function archiveTree(site: Site): XmlElement[] {
  const years = new Map<string, XmlElement[]>()
  for (const [key, documents] of site.once(archiveOf).months) {
    const [year = '', month] = key.split('_')
    const link = element('a', { href: madeUrl(`/${key}.html`, site) }, monthName(Number(month), site.language))
    append(years, year, element('li', {}, join(link, `(${documents.length})`)))
  }
  const items = [...years].map(([year, months]) => element('li', {}, join(year, element('ul', {}, months))))
  return [element('ul', {}, items)]
}

/** The path of a word's page, less its extension. In Markdown, case does not matter, and any word is a safe file name. */
export function wordPath(kind: WordKind, word: string, document: SiteDocument, site: Site): string {
  if (document.origin !== 'markdown' && !/\.\.|\\|\/\.?\/|\0/.test(word)) return PREFIXES[kind] + word.normalize('NFC')
  const path = PREFIXES[kind] + word.normalize('NFC').toLowerCase().replace(UNSAFE_IN_FILE_NAMES, '-')
  return site.once(xmlWordPaths).get(path) ?? path
}

export function wordUrl(kind: WordKind, word: string, document: SiteDocument, site: Site): string {
  const known = site.once(wordUrls)
  const key = `${document.origin} ${kind} ${word}`
  const url = known.get(key) ?? madeUrl(`${wordPath(kind, word, document, site)}.html`, site)
  known.set(key, url)
  return url
}

const wordUrls = (): Map<string, string> => new Map()

function madeUrl(path: string, site: Site): string {
  return site.urlOfFile(site.fileOf(site.documents.at(path) ?? { path, dependsOnLanguage: true }))
}

/** A Markdown document shares the page of an XML document's word, however that is spelt. */
function xmlWordPaths(site: Site): Map<string, string> {
  const paths = site.documents.all
    .filter(({ origin }) => origin === 'xml')
    .flatMap(({ keywords, topics }) => [
      ...keywords.map((word) => PREFIXES.keyword + word.normalize('NFC')),
      ...topics.map((word) => PREFIXES.topic + word.normalize('NFC')),
    ])
  return new Map(paths.map((path) => [path.toLowerCase(), path]))
}
