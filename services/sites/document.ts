import { posix } from 'node:path'
import type { Position } from '../markup/position.js'
import { attribute, childElements, element, localName, textOf, type XmlElement } from '../markup/tree.js'
import { readDate, type SiteDate } from './dates.js'
import { flag, isTrue, type Nodes, splitList } from './nodes.js'
import { sourceOf } from './print.js'
import { mistake } from './problems.js'
import type { SourceTree } from './source-tree.js'

/** A document as it was written or made. What the levels make of it is in its `Page`. */
export interface SiteDocument {
  readonly type: string
  /** Where it is written, with a first slash. */
  readonly path: string
  /** The file that it came from, in `tree`. */
  readonly source: string
  readonly tree: SourceTree
  readonly at: Position
  readonly title: Nodes
  readonly date?: SiteDate
  readonly keywords: readonly string[]
  readonly topics: readonly string[]
  readonly sets: readonly string[]
  readonly modules: readonly string[]
  readonly dependsOnLanguage: boolean
  readonly isMain: boolean
  /** The other entries of the header. An attribute is here as an element, with its value as children. */
  readonly definitions: ReadonlyMap<string, XmlElement>
  readonly body: Nodes
  /** `unreadable` stands in for a file with a mistake, so that links to it still work. */
  readonly origin: 'xml' | 'markdown' | 'made' | 'unreadable'
  /** A Markdown document that only the preview shows. */
  readonly isDraft?: boolean
}

export function emptyDocument(tree: SourceTree, source: string, at: Position): SiteDocument {
  const path = `/${source.normalize('NFC').replace(/\.md$/, '.html')}`
  const lists = { keywords: [], topics: [], sets: [], modules: [] }
  const rest = { dependsOnLanguage: true, isMain: false, definitions: new Map(), body: [] }
  return { type: 'page', path, source, tree, at, title: [], ...lists, ...rest, origin: 'xml' }
}

/** Reads an element as a document. What its header does not say comes from `inherited`. */
export function documentFrom(root: XmlElement, inherited: SiteDocument): SiteDocument {
  const entries = [...root.attributes].map(([name, value]) => ({
    ...element(name, {}, value),
    at: value[0]?.at ?? root.at,
  }))
  const children = flag(root, 'with-contents') ? childElements(root) : undefined
  const body = children ? (children.find(({ name }) => name === 'contents')?.children ?? []) : root.children
  const header = [...entries, ...(children ?? [])].filter(({ name }) => name !== 'contents' && name !== 'with-contents')
  const path = attribute(root, 'path')
  return withHeader(header, {
    ...inherited,
    type: localName(root.name),
    path: path === undefined ? inherited.path : outputPath(path, root.at),
    at: root.at ?? inherited.at,
    body,
  })
}

export function withHeader(header: readonly XmlElement[], start: SiteDocument): SiteDocument {
  const isMain = header.some(({ name, children }) => name === 'main' && isTrue(textOf(children)))
  const definitions = new Map(start.definitions)
  const document = { ...start, isMain, definitions }
  for (const entry of header) {
    const { name, children, at } = entry
    const text = textOf(children)
    if (name === 'title') document.title = children
    else if (name === 'date') document.date = readDate(text, start.origin === 'markdown', at)
    else if (name === 'datetime') document.date = readDate(text, true, at)
    else if (name === 'keywords' || name === 'topics' || name === 'sets') document[name] = splitList(text)
    else if (name === 'use') document.modules = splitList(text)
    else if (name === 'language-dep') document.dependsOnLanguage = isTrue(text)
    else if (!isMain || !definitions.has(name)) definitions.set(name, entry)
  }
  return document
}

/** The value of one of the document's own definitions, as XML text. */
export function ownValue(document: SiteDocument, name: string): string | undefined {
  const value = document.definitions.get(name)?.children
  return value && (value.every(({ kind }) => kind === 'text') ? textOf(value) : sourceOf(value))
}

/** Every path that a document chooses comes through here, so none leads out of the output folder. */
export function outputPath(written: string, at: Position | undefined): string {
  const path = posix.normalize(written.replace(/^\/+/, '')).normalize('NFC')
  if (/^\.\.?(\/|$)|\/$|[\\\0]/.test(path)) throw mistake(at, `the path "${written}" is not that of a file in the site`)
  return `/${path}`
}

export function withoutExtension(path: string): string {
  return path.slice(0, path.length - posix.extname(path).length)
}

/** The path of a part of a document, such as `/guide-install.html` for `/guide.html`. */
export function partPath(parent: SiteDocument, separator: string, id: string, at: Position | undefined): string {
  return outputPath(`${withoutExtension(parent.path)}${separator}${id}${posix.extname(parent.path)}`, at)
}
