import type { Position } from '../markup/position.js'
import { type Content, element, nodesOf, textOf, type XmlElement } from '../markup/tree.js'
import { type Binding, Environment } from '../templates/environment.js'
import { rewrite, StepBudget } from '../templates/rewrite.js'
import { Catalogue } from './catalogue.js'
import { DEFAULT_MODULES } from './default-modules.js'
import { bindingOf } from './definitions.js'
import type { SiteDocument } from './document.js'
import { Library } from './library.js'
import { type Nodes, splitList } from './nodes.js'
import type { BuildOptions } from './options.js'
import { parseNodes } from './parse.js'
import { mistake, type Problems, startOf } from './problems.js'
import type { SourceTree } from './source-tree.js'

/** What it returns takes the element's place; `undefined` leaves the element there. */
export type SiteRule = (call: XmlElement, environment: Environment, site: Site) => Content | undefined
export type Rules = Readonly<Record<string, SiteRule>>
type Bindings = ReadonlyMap<string, Binding>

/** What the levels have made of a document so far. */
export interface Page {
  readonly document: SiteDocument
  /** As the last level left it. Before the first, there are none. */
  nodes?: Nodes
  /** The names of the elements in `nodes`, once every definition in them has been applied. */
  names?: ReadonlySet<string>
  /** It has a mistake, and is not written. */
  isSpoiled: boolean
  readonly counters: Map<string, number>
  /** Its ids, with the titles of those that belong to a block or a section. */
  readonly ids: Map<string, { long: Nodes; short: Nodes } | undefined>
  /** The documents that were cut from one, that one included, and the id that this one had there. */
  cut?: { readonly family: SiteDocument[]; readonly id?: string }
}

const MAX_NESTED_REWRITES = 100
const STEPS = 5_000_000
/** A list of every document needs more steps in a larger site. */
const STEPS_PER_DOCUMENT = 2000
const DOC_PATH = element('doc-path')
const NO_RULES: Rules = {}

/** The state of one build, and what all rules need of it. */
export class Site {
  readonly library: Library
  readonly main: SiteDocument | undefined
  /** As it was written, with any last slash. */
  readonly url: string
  /** The language of dates. */
  readonly language: string
  readonly now: number
  /** Files that are no documents, such as a sitemap, by path. */
  readonly extraFiles = new Map<string, string>()
  documents = new Catalogue([])

  private readonly pages = new Map<string, Page>()
  private readonly siteBindings: Bindings
  private readonly environments = new Map<Rules, Environment>()
  private readonly ownBindings = new Map<SiteDocument, Bindings>()
  private readonly modules = new Map<string, Bindings>()
  private readonly urls = new Map<SiteDocument, string>()
  private readonly memos = new Map<unknown, unknown>()
  private isCatalogueStale = true
  private working: { page: Page; budget: StepBudget } | undefined
  private depth = 0

  constructor(
    readonly trees: readonly SourceTree[],
    documents: readonly SiteDocument[],
    readonly options: BuildOptions,
    readonly plugins: ReadonlySet<string>,
    readonly problems: Problems,
    readonly isPublished: (document: SiteDocument) => boolean,
  ) {
    this.library = new Library(trees, options.templateFolders, options.moduleFolders)
    const [main, second] = documents.filter(({ isMain }) => isMain)
    if (second) problems.error(second.at, `only one document can be main, and ${main?.source} already is`)
    this.main = main
    this.url = options.siteUrl ?? this.setting('site-url')?.trim() ?? 'http://yoursite.net'
    this.language = options.language ?? options.defaultLanguage ?? 'en'
    this.now = options.now ?? Date.now()
    this.siteBindings = this.bindSite()
    for (const document of documents) this.add(document)
    this.commit()
  }

  /** The page that is being rewritten. */
  get page(): Page {
    if (!this.working) throw new Error('No page is being rewritten')
    return this.working.page
  }

  /** The text of one of the main document's `stog:` entries. */
  setting(name: string): string | undefined {
    const entry = this.main?.definitions.get(`stog:${name}`)
    return entry && textOf(entry.children)
  }

  has(path: string): boolean {
    return this.pages.has(path)
  }

  /** Other documents see the new one from the next step on. */
  add(document: SiteDocument): Page {
    const page = { document, isSpoiled: document.origin === 'unreadable', counters: new Map(), ids: new Map() }
    const rival = this.pages.get(document.path)?.document
    if (rival) this.problems.error(document.at, `${document.path} is already made from ${rival.source}`)
    else this.pages.set(document.path, page)
    this.isCatalogueStale = true
    return page
  }

  remove(document: SiteDocument): void {
    this.pages.delete(document.path)
    this.isCatalogueStale = true
  }

  commit(): void {
    if (this.isCatalogueStale) this.documents = new Catalogue([...this.pages.values()].map((page) => page.document))
    this.isCatalogueStale = false
  }

  pageOf({ path }: SiteDocument): Page {
    const page = this.pages.get(path)
    if (!page) throw new Error(`The site has no page ${path}`)
    return page
  }

  /** Computes something once in a build. `make` is also the key, so it is a function that has a name. */
  once<Value>(make: (site: Site) => Value): Value {
    if (!this.memos.has(make)) this.memos.set(make, make(this))
    // Only `make` has filled this entry.
    return this.memos.get(make) as Value
  }

  /** Does some work on one page, with steps of its own. A mistake spoils that page and no other. */
  attempt<Result>(page: Page, work: () => Result): Result | undefined {
    const { working, depth } = this
    const budget = new StepBudget(STEPS + STEPS_PER_DOCUMENT * this.documents.all.length)
    this.working = { page: working?.page ?? page, budget }
    try {
      return work()
    } catch (error) {
      const overflow = error instanceof RangeError && mistake(page.document.at, 'the page is too large or too deep')
      this.spoil(page.document, overflow || error)
      return undefined
    } finally {
      this.working = working
      this.depth = depth
    }
  }

  spoil(document: SiteDocument, error: unknown): void {
    this.problems.caught(error)
    const page = this.pages.get(document.path)
    if (page) page.isSpoiled = true
  }

  /** Rewrites until nothing changes, deferred elements included. */
  readonly stabilise = (nodes: Nodes, environment: Environment): Nodes => {
    if (++this.depth > MAX_NESTED_REWRITES) {
      const at = nodes.find((node) => node.at)?.at ?? this.page.document.at
      throw mistake(
        at,
        `rules are nested deeper than the limit of ${MAX_NESTED_REWRITES}; does one lead back to itself?`,
      )
    }
    try {
      return rewrite(nodes, environment, this.working?.budget)
    } finally {
      this.depth--
    }
  }

  /** What `<NAME/>` gives, if the name is bound. */
  valueOf(name: string, environment: Environment): Nodes | undefined {
    const use = element(name)
    const bound = environment.find(use)
    if (bound === undefined) return undefined
    if (typeof bound === 'object' && bound.every(({ kind }) => kind === 'text')) return bound
    const value = this.stabilise([use], environment)
    return value[0] === use ? undefined : value
  }

  /** The text of a definition, the document's own or the site's. */
  definition(document: SiteDocument, name: string): string | undefined {
    const value = this.valueOf(name, this.environment(NO_RULES, document))
    return value && textOf(value).trim()
  }

  /** From weakest to strongest: the site's definitions, the rules, and the document's definitions. */
  environment(rules: Rules, document: SiteDocument): Environment {
    let shared = this.environments.get(rules)
    if (!shared) {
      const bindings = new Map(this.siteBindings)
      for (const [name, rule] of Object.entries(rules)) bindings.set(name, (call, scope) => rule(call, scope, this))
      shared = Environment.of(Object.fromEntries(bindings))
      this.environments.set(rules, shared)
    }
    return shared.with(this.bindingsOf(document))
  }

  bindingsOf(document: SiteDocument): Bindings {
    let bindings = this.ownBindings.get(document)
    if (!bindings) {
      bindings = new Map([
        ...this.bindModules(document.modules, document.at),
        ...[...document.definitions].map(([name, it]) => [name, bindingOf(it, this.stabilise)] as const),
        ['doc-path', document.path],
        ...this.bindLanguages(document),
      ])
      this.ownBindings.set(document, bindings)
    }
    return bindings
  }

  /** The document that rules speak of: the page's own, or the one that a list is showing. */
  documentIn(environment: Environment): SiteDocument {
    const path = environment.find(DOC_PATH)
    if (typeof path === 'string') return this.documents.at(path) ?? this.page.document
    const named = typeof path === 'object' && this.resolve(textOf(path), path[0]?.at)
    return named || this.page.document
  }

  /** Finds the one document that a reference means, or reports an error. */
  resolve(reference: string, at: Position | undefined, type?: string): SiteDocument | undefined {
    const found = this.documents.matching(reference).filter((document) => !type || document.type === type)
    if (found.length === 1) return found[0]
    const paths = found.slice(0, 5).map(({ path }) => path)
    const text =
      found.length === 0
        ? `there is no ${type ?? 'document'} "${reference}"`
        : `"${reference}" could mean ${paths.join(' or ')}; write more of its path`
    this.problems.error(at ?? this.working?.page.document.at, text)
    return undefined
  }

  languagesOf(document: SiteDocument): string[] {
    const own = document.definitions.get('languages')?.children ?? this.siteBindings.get('languages') ?? 'fr,en'
    return splitList(typeof own === 'function' ? this.setting('languages') : textOf(nodesOf(own)))
  }

  /** The file that a document is written to. */
  fileOf(document: Pick<SiteDocument, 'path' | 'dependsOnLanguage'>, language = this.options.language): string {
    return language && document.dependsOnLanguage ? `${document.path}.${language}` : document.path
  }

  urlOf(document: SiteDocument): string {
    let url = this.urls.get(document)
    if (url === undefined) {
      url = this.urlOfFile(this.fileOf(document))
      this.urls.set(document, url)
    }
    return url
  }

  urlOfFile(path: string): string {
    const shown = this.url.startsWith('file:') ? path : path.replace(/\/index\.html$/, '/')
    return this.url.replace(/\/$/, '') + encodeURIComponent(Buffer.from(shown).toString()).replaceAll('%2F', '/')
  }

  private bindSite(): Bindings {
    const { main } = this
    const bindings = new Map<string, Binding>([
      ['site-title', main?.title ?? []],
      ['site-description', ''],
      ['site-email', ''],
      ['default-style', ''],
      ['stog-dir', this.trees[0]?.root ?? ''],
      ...this.bindModules(splitList(this.setting('use')), main?.at),
    ])
    for (const written of this.options.definitions ?? []) {
      const [name = '', ...value] = written.split(':')
      bindings.set(name, parseNodes(value.join(':'), startOf(`--def ${name}`)))
    }
    for (const [name, entry] of main?.definitions ?? []) {
      if (/^stog:(?!use$)/.test(name)) bindings.set(name.slice('stog:'.length), bindingOf(entry, this.stabilise))
    }
    return bindings.set('site-url', nodesOf(this.url))
  }

  private bindModules(names: readonly string[], at: Position | undefined): [string, Binding][] {
    return names.toSorted().flatMap((name) => {
      if (!this.modules.has(name)) this.modules.set(name, this.readModule(name, at) ?? new Map())
      return [...(this.modules.get(name) ?? [])]
    })
  }

  private readModule(name: string, at: Position | undefined): Bindings | undefined {
    try {
      const own = this.library.moduleDefinitions(name)
      if (own) return new Map(own.map((entry) => [entry.name, bindingOf(entry, this.stabilise)]))
      if (!DEFAULT_MODULES.has(name)) this.problems.warn(at, `there is no module ${name}.stm in .stog/modules`)
    } catch (error) {
      this.problems.caught(error)
    }
    return DEFAULT_MODULES.get(name)
  }

  private bindLanguages(document: SiteDocument): [string, Binding][] {
    const { language } = this.options
    if (!language) return []
    return [
      ...this.languagesOf(document).map((other): [string, Binding] => [other, []]),
      [language, (it) => it.children],
    ]
  }
}
