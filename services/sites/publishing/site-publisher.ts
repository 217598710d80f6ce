import { Pacer } from '../../concurrency/pacer.js'
import { Semaphore } from '../../concurrency/semaphore.js'
import type { LocalActor } from '../../federation/actors/actors.js'
import type { Iris } from '../../federation/iris.js'
import { Refusal } from '../../refusal.js'
import {
  deleteSite,
  deleteSiteFile,
  type SiteFileEntry,
  type SiteFileRow,
  saveSiteFile,
  selectSiteFiles,
} from '../../store/sites.js'
import type { Reader, Store, Transaction } from '../../store/store.js'
import type { Clock } from '../../time/clock.js'
import type { Problem } from '../problems.js'
import type { ArticleChange, ArticlePlan, Articles } from './articles.js'
import { type Build, buildInProcess } from './build-process.js'
import { differing, type Hashes, hashesOf, named } from './hashes.js'
import { checkSizes, checkSourcePaths, type Files } from './limits.js'
import { noSite, type SiteFiles } from './site-files.js'

export interface PublishOptions {
  /** They replace the stored sources. Without them, the stored ones are built. */
  sources?: Files
  /** The stored sources as the caller last saw them. If they were edited since, nothing is published. */
  seen?: Hashes
  dryRun?: boolean
}

/** If a problem is an error, nothing has changed, and both lists are empty. */
export interface Publication {
  url: string
  problems: readonly Problem[]
  files: { path: string; change: 'added' | 'changed' | 'removed' }[]
  posts: ArticleChange[]
}

interface Plan extends Pick<Publication, 'files'>, Pick<ArticlePlan, 'steps'> {
  saved: SiteFileRow[]
  removed: SiteFileEntry[]
}

export interface PublisherParts {
  store: Store
  files: SiteFiles
  articles: Articles
  iris: Iris
  clock: Clock
}

/** Builds actors' sites. A site's sources, pages and Articles change in one transaction. */
export class SitePublisher {
  private readonly oneAtATime = new Semaphore(1)

  constructor(private readonly parts: PublisherParts) {}

  publish(actor: LocalActor, { sources: given, seen, dryRun }: PublishOptions = {}): Promise<Publication> {
    const { store, files, iris, clock } = this.parts
    return this.oneAtATime.run(async () => {
      const sources = given ?? (await files.readSources(actor))
      checkSources(sources)
      const hashes = await hashesOf(sources)
      const url = files.address(actor)
      const calendarsUrl = `${iris.root}calendars/${actor.name}/`
      const build = await buildInProcess({ sources, siteUrl: url.slice(0, -1), calendarsUrl, now: clock.now() })
      const { problems } = build
      if (problems.some(({ severity }) => severity === 'error')) return { url, problems, files: [], posts: [] }
      const plan = async (reader: Reader): Promise<Plan> => {
        const stored = await selectSiteFiles(reader, actor.name, 'source')
        const storedHashes = new Map(stored.map(({ path, hash }) => [path, hash]))
        if (!given && differing(storedHashes, hashes).length > 0) {
          throw new Refusal('conflict', 'The sources were edited during the build: publish again')
        }
        if (seen && stored.length > 0) checkUnedited(actor, storedHashes, seen, hashes)
        const rows = [...sources].map(([path, body]) => rowOf(actor, 'source', path, hashes.get(path) ?? '', body))
        const pages = await this.planPages(reader, actor, build)
        const { saved, removed } = compare(stored, rows)
        return { ...pages, saved: [...saved, ...pages.saved], removed: [...removed, ...pages.removed] }
      }
      const done = dryRun
        ? await store.snapshot(plan)
        : await files.change(actor, async (transaction) => this.apply(transaction, await plan(transaction)))
      return { url, problems, files: done.files, posts: done.steps.map(({ draft: _, ...change }) => change) }
    })
  }

  /** Removes the sources and the pages, and deletes the Articles. Returns how many of those there were. */
  delete(actor: LocalActor): Promise<number> {
    const erase = async (transaction: Transaction): Promise<number> => {
      const plan = await this.planPages(transaction, actor, { files: new Map(), posts: [], problems: [] })
      const sources = await selectSiteFiles(transaction, actor.name, 'source')
      if (sources.length + plan.removed.length === 0) throw noSite(actor)
      await deleteSite(transaction, actor.name)
      await this.apply(transaction, { ...plan, removed: [] })
      return plan.steps.length
    }
    return this.parts.files.change(actor, erase, true)
  }

  private async planPages(reader: Reader, actor: LocalActor, build: Build): Promise<Plan> {
    const { articles, clock } = this.parts
    const served = await selectSiteFiles(reader, actor.name, 'built')
    const { steps, records } = await articles.plan(reader, actor, build.posts, served, clock.now())
    const rows = [...build.files].map(([path, { hash, body }]) => ({
      ...rowOf(actor, 'built', path, hash, body),
      ...records.get(path),
    }))
    const { saved, removed } = compare(served, rows)
    const known = new Set(served.map(({ path }) => path))
    const files: Plan['files'] = [
      ...saved.map(({ path }) => ({ path, change: known.has(path) ? 'changed' : 'added' }) as const),
      ...removed.map(({ path }) => ({ path, change: 'removed' }) as const),
    ]
    return { saved, removed, steps, files }
  }

  /** SQLite's queries never leave the event loop, so this yields for other requests to be read. */
  private async apply(transaction: Transaction, plan: Plan): Promise<Plan> {
    const pacer = new Pacer()
    for (const write of [
      ...plan.removed.map((entry) => () => deleteSiteFile(transaction, entry)),
      ...plan.saved.map((row) => () => saveSiteFile(transaction, row)),
      ...plan.steps.map((step) => () => this.parts.articles.send(transaction, step)),
    ]) {
      if (pacer.shouldYield) await pacer.yield()
      await write()
    }
    return plan
  }
}

function checkSources(sources: Files): void {
  if (sources.size === 0) throw new Refusal('invalid', 'There are no files to publish')
  checkSizes(
    'source',
    [...sources].map(([path, { length }]) => ({ path, size: length })),
  )
  checkSourcePaths([...sources.keys()])
}

/** An edit that the new sources have too is not lost. */
function checkUnedited({ name }: LocalActor, stored: Hashes, seen: Hashes, next: Hashes): void {
  const edited = differing(stored, seen).filter((path) => stored.get(path) !== next.get(path))
  if (edited.length === 0) return
  throw new Refusal('conflict', `These sources were edited elsewhere (${named(edited)})`, {
    hint: `get them with \`turnout site pull ${name} DIR\`, or replace them with --force`,
  })
}

function rowOf(
  actor: LocalActor,
  kind: SiteFileRow['kind'],
  path: string,
  hash: string,
  bytes: Uint8Array,
): SiteFileRow {
  const body = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length)
  return { actor: actor.name, kind, path, hash, size: body.length, article: null, article_hash: null, body }
}

function compare(stored: SiteFileEntry[], rows: SiteFileRow[]): Pick<Plan, 'saved' | 'removed'> {
  const versionOf = ({ hash, article_hash }: SiteFileEntry): string => `${hash} ${article_hash}`
  const versions = new Map(stored.map((entry) => [entry.path, versionOf(entry)]))
  const kept = new Set(rows.map(({ path }) => path))
  return {
    saved: rows.filter((row) => versions.get(row.path) !== versionOf(row)),
    removed: stored.filter(({ path }) => !kept.has(path)),
  }
}
