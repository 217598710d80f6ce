import { posix } from 'node:path'
import { nodesOf } from '../markup/tree.js'
import { decodeText } from '../text/decode.js'
import type { ProjectConfig } from './config.js'
import { documentFrom, emptyDocument, type SiteDocument } from './document.js'
import { readMarkdownDocument } from './markdown/document.js'
import { compareText } from './nodes.js'
import { parseFirstElement } from './parse.js'
import { type Problems, startOf } from './problems.js'
import { isLitter, type SourceTree } from './source-tree.js'

export interface SourceFile {
  readonly tree: SourceTree
  readonly source: string
}

/** Spares a later build of the same tree from parsing the files that have not changed. */
export type DocumentCache = Map<string, { bytes: Uint8Array; document: SiteDocument }>

/** The files that are not ignored, in reading order: by name, with a folder's files before its subfolders. */
export function listFiles(tree: SourceTree, config: ProjectConfig, folder = ''): string[] {
  const entries = tree
    .list(folder)
    .filter(({ name, isLink }) => name !== '.stog' && !isLitter(name) && (config.followsLinks || !isLink))
    .map(({ name, isFolder }) => ({ path: folder ? `${folder}/${name}` : name, isFolder }))
    .filter(({ path }) => !config.isIgnored(path))
    .sort((one, other) => Number(one.isFolder) - Number(other.isFolder) || compareText(one.path, other.path))
  return entries.flatMap(({ path, isFolder }) => (isFolder ? listFiles(tree, config, path) : path))
}

export function readDocument({ tree, source }: SourceFile, problems: Problems, cache?: DocumentCache): SiteDocument {
  const empty = emptyDocument(tree, source, startOf(source))
  try {
    const bytes = tree.read(source) ?? new Uint8Array()
    const cached = cache?.get(source)
    if (cached?.document.tree === tree && Buffer.compare(cached.bytes, bytes) === 0) return cached.document
    const text = decodeText(bytes)
    const document = source.endsWith('.md')
      ? readMarkdownDocument(text, empty)
      : documentFrom(parseFirstElement(text, source), empty)
    cache?.set(source, { bytes, document })
    return document
  } catch (error) {
    problems.caught(error)
    return { ...empty, title: nodesOf(posix.parse(source).name), origin: 'unreadable' }
  }
}
