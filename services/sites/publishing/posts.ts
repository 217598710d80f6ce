// What a built site's dated posts say, apart from the pages around them.
import { LANGUAGE_TAG } from '../../federation/vocabulary/validate.js'
import { escapeText } from '../../markup/escape.js'
import { htmlToText } from '../../markup/html-to-text.js'
import { type Sanitise, safeLink } from '../../markup/sanitise.js'
import { attribute, textOf, type XmlElement } from '../../markup/tree.js'
import { excerpt } from '../../text/excerpt.js'
import { instantOf } from '../dates.js'
import type { SiteDocument } from '../document.js'
import { rewriteAlone } from '../levels.js'
import { eachElement, type Nodes } from '../nodes.js'
import { htmlOf } from '../print.js'
import type { Site } from '../site.js'

/** Misskey drops a longer summary. */
const MAX_SUMMARY = 500
/** An Article holds its content twice, and must fit the 1 MiB that inboxes take. */
const MAX_CONTENT_BYTES = 200_000

/** In sanitised HTML: the marks of footnotes, the notes below a rule, the addresses of links, and images. */
const NOT_IN_SUMMARY = /<sup><a [^>]*>[^<]*<\/a><\/sup>|<hr \/>.*|<\/?a\b[^>]*>|<img\b[^>]*>/gs

export interface Post {
  /** Of its page, with no first slash. */
  path: string
  url: string
  date: number
  title: string
  /** Both are HTML. */
  summary: string
  content: string
  image?: { url: string; alt?: string }
  keywords: readonly string[]
  /** As its header states it, and as its template does. */
  language?: string
  pageLanguage?: string
}

/** The oldest comes first. */
export function postsOf(site: Site, sanitise: Sanitise): Post[] {
  return site.documents.all
    .filter((document) => isPost(document, site))
    .map((document) => postOf(document, site, sanitise))
    .sort((one, other) => one.date - other.date)
}

/** The parts that are cut from a post have its type and date too. */
function isPost(document: SiteDocument, site: Site): boolean {
  const isPart = site.pageOf(document).cut?.id !== undefined
  return document.date !== undefined && /(^|-)post$/.test(document.type) && !isPart
}

function postOf(document: SiteDocument, site: Site, sanitise: Sanitise): Post {
  const page = site.pageOf(document)
  const url = site.urlOf(document)
  const rewritten = (nodes: Nodes | undefined): Nodes => (nodes && rewriteAlone(nodes, page, site)) ?? []
  const header = (name: string): string => textOf(rewritten(document.definitions.get(name)?.children)).trim()
  const html = (nodes: Nodes): string => sanitise(htmlOf(nodes), { baseUrl: url, images: true }).trim()
  const body = rewritten(document.body)
  const end = body.findIndex((node) => node.kind === 'element' && node.name === 'sep_')
  const content = html(body)
  const intro = (end < 0 ? content : html(body.slice(0, end))).replace(NOT_IN_SUMMARY, '')
  const summary = summaryOf(header('summary') || htmlToText(intro))
  const image = first(body, 'img')
  const imageUrl = image && safeLink(attribute(image, 'src'), url)
  const root = first(page.nodes ?? [], 'html')
  return {
    path: site.fileOf(document).slice(1),
    url,
    date: instantOf(document.date),
    title: excerpt(textOf(rewritten(document.title)), MAX_SUMMARY) ?? '',
    summary,
    content: Buffer.byteLength(content) > MAX_CONTENT_BYTES ? summary : content,
    image: imageUrl?.startsWith('http') ? { url: imageUrl, alt: image && attribute(image, 'alt') } : undefined,
    keywords: document.keywords,
    language: languageTag(header('lang')),
    pageLanguage: languageTag(root && attribute(root, 'lang')),
  }
}

function summaryOf(text: string): string {
  for (let length = MAX_SUMMARY; ; length -= 10) {
    const summary = escapeText(excerpt(text, length) ?? '')
    if (summary.length <= MAX_SUMMARY) return summary
  }
}

function languageTag(text: string | undefined): string | undefined {
  return text && LANGUAGE_TAG.test(text) ? text : undefined
}

function first(nodes: Nodes, name: string): XmlElement | undefined {
  let found: XmlElement | undefined
  eachElement(nodes, (element) => {
    if (element.name === name) found ??= element
  })
  return found
}
