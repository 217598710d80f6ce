import { readProjectConfig } from './config.js'
import { ownValue, type SiteDocument } from './document.js'
import { parseFilter } from './filter.js'
import { runLevels } from './levels.js'
import { ABSOLUTE_URL, LinkChecker } from './links.js'
import { isTrue } from './nodes.js'
import type { BuildOptions } from './options.js'
import { choosePlugins, warnOfPluginsThatAreOff } from './plugins/choose.js'
import { printPage } from './print.js'
import { type Problem, Problems, startOf } from './problems.js'
import { listFiles, readDocument, type SourceFile } from './project.js'
import { Site } from './site.js'
import type { SourceTree } from './source-tree.js'

/** A page, or a source file to copy. */
export type BuiltFile = { readonly text: string; readonly isDraft?: boolean } | SourceFile

export interface BuiltSite {
  /** By path, which has no first slash and never leads out of the output folder. */
  readonly files: ReadonlyMap<string, BuiltFile>
  /** The paths of the pages that a mistake kept from being built. */
  readonly spoiled: readonly string[]
  readonly problems: readonly Problem[]
}

/**
 * Builds one site from the files of some trees. A mistake in a document is listed in the result, and the build goes on.
 * It throws a refusal only if the configuration or an option cannot be read.
 */
export function buildSite(trees: readonly SourceTree[], options: BuildOptions = {}): BuiltSite & { site: Site } {
  const problems = new Problems()
  const projects = trees.map((tree) => ({ tree, config: readProjectConfig(tree) }))
  const isPublished = publicationTest(options)
  const files = new Map<string, BuiltFile>()
  const documents: SiteDocument[] = []
  for (const { tree, config } of projects) {
    for (const source of options.files ?? listFiles(tree, config)) {
      if (options.files || config.isDocument(source)) {
        documents.push(readDocument({ tree, source }, problems, options.cache))
      } else files.set(source.normalize('NFC'), { tree, source })
    }
  }
  const configs = projects.map(({ config }) => config)
  const plugins = choosePlugins([...(options.packages ?? []), ...configs.flatMap((it) => it.packages)], problems)
  const site = new Site(trees, documents.filter(isPublished), options, plugins, problems, isPublished)
  runLevels(site, new Map(configs.flatMap(({ levels }) => [...levels])))
  return { ...finish(site, files), site }
}

function publicationTest({ publishOnly, showsDrafts }: BuildOptions): (document: SiteDocument) => boolean {
  const filter = publishOnly === undefined ? undefined : parseFilter(publishOnly, startOf('--publish-only'))
  return (document) => {
    if (document.isDraft) return showsDrafts ?? false
    if (!filter) return isTrue(ownValue(document, 'published') ?? '')
    return filter((name, value) => {
      if (name === 'set' || name === 'keyword' || name === 'topic') return document[`${name}s`].includes(value)
      return (name === 'type' ? document.type : (ownValue(document, name) ?? '')) === value
    })
  }
}

function finish(site: Site, files: Map<string, BuiltFile>): BuiltSite {
  const { only } = site.options
  const { all } = site.documents
  for (const [path, text] of site.extraFiles) files.set(path.slice(1), { text })
  const paths = [...files.keys()].map((path) => `/${path}`).concat(all.map(({ path }) => path))
  const links = site.options.files ? undefined : new LinkChecker(site, new Set(paths))
  if (only !== undefined) files.clear()
  const spoiled: string[] = []
  for (const document of only === undefined ? all : [site.resolve(only, startOf('--only')) ?? []].flat()) {
    const page = site.pageOf(document)
    const nodes = page.nodes ?? []
    const path = site.fileOf(document).slice(1)
    if (files.has(path)) site.problems.warn(document.at, `this page replaces the file ${path}`)
    warnOfPluginsThatAreOff(page, site)
    links?.check(nodes, document.path)
    const text = page.isSpoiled ? undefined : site.attempt(page, () => printPage(nodes, document.path))
    if (text === undefined) spoiled.push(path)
    else files.set(path, { text, isDraft: document.isDraft })
  }
  if (!ABSOLUTE_URL.test(site.url) && all.some(({ type }) => type === 'rss')) {
    const at = site.main?.definitions.get('stog:site-url')?.at
    site.problems.warn(at, "feed readers need the site's whole address; set site-url, or give --site-url")
  }
  return { files, spoiled, problems: site.problems.all }
}
