import { fingerprint } from '../fingerprint.js'
import type { Clock } from '../time/clock.js'
import type { Stamps } from './calendars/stamps.js'
import type { MemoryBudget } from './memory-budget.js'
import { type Input, Merge } from './merge/merge.js'
import { withoutSourceUrls } from './merge/privacy.js'
import type { PreparedQuery } from './query/prepare.js'
import { allSources, type Query } from './query/query.js'
import type { Result } from './result.js'
import type { CachedResult, Rendering } from './result-cache.js'
import { ENTRY_BYTES, ResultCache } from './result-cache.js'
import type { QuerySettings } from './settings.js'
import type { SourceOptions } from './source-options.js'
import { sourceKeysOf } from './sources/snapshot.js'
import type { LoadedSource, SourceLoader } from './sources/source-loader.js'
import { failedSource, resultAsSource, withAddressPrivacy } from './sources/source-loader.js'

const EVENT_BYTES = 256

/** One way to write a result. */
export interface Renderer {
  /** For one result, equal keys mean equal bytes. */
  key: string
  /** It is one of the endless pages and searches that visitors can ask for, which are cached apart from the feeds. */
  isView?: boolean
  write(result: Result, query: Query): Promise<Buffer>
}

export interface RunOptions {
  /**
   * Bypasses the caches in memory, since a snapshot from before another process's sync would undo that sync. Also
   * drops private events, even with `private="include"`: a post cannot be taken back.
   */
  forPublishing?: boolean
  /** The result is not what subscribers get, so it must not advance their stamps. */
  skipsStamps?: boolean
  /** Uses remote sources' last snapshots, however old. A source with none is fetched (`first`), or fails (`only`). */
  snapshots?: 'first' | 'only'
  /** Called each time that a source has been loaded. */
  onLoaded?(): void
}

export interface QueryRunnerParts {
  loader: SourceLoader
  budget: MemoryBudget
  clock: Clock
  settings: QuerySettings
  /** `turnout query` has no saved calendars, and so none of these. */
  stamps?: Stamps
}

/** What one run uses, also for the saved calendars among its sources. */
interface Run extends RunOptions {
  cache: ResultCache
  loader: SourceLoader
  /** Those calendars, so that each runs once however many paths lead to it. */
  nested: Map<string, Promise<LoadedSource>>
}

/**
 * The steps of a query, in order:
 *
 * 1. Prepare: `query/prepare.ts` has parsed it.
 * 2. Look up: `result-cache.ts` may hold a fresh result.
 * 3. Load: `sources/source-loader.ts` reuses or fetches each source.
 * 4. Merge: `merge/` drops duplicates, filters and orders.
 * 5. Write: one of `writers/`, or the page, gives the bytes.
 */
export class QueryRunner {
  private readonly cache: ResultCache

  constructor(private readonly parts: QueryRunnerParts) {
    this.cache = new ResultCache(parts.clock)
    parts.budget.onPressure(() => this.cache.results.clear())
  }

  /** Steps 2 to 4. */
  run(prepared: PreparedQuery, options: RunOptions = {}): Promise<CachedResult> {
    const { loader, clock } = this.parts
    const own = options.forPublishing && { cache: new ResultCache(clock), loader: loader.forPublishing() }
    return this.lookUp(prepared, { ...options, cache: this.cache, loader, ...own, nested: new Map() })
  }

  /** Steps 2 to 5. `run` does those before the last. */
  render(
    prepared: PreparedQuery,
    renderer: Renderer,
    showsUrls: boolean,
    run = (): Promise<CachedResult> => this.run(prepared),
  ): Promise<Rendering> {
    const render = async (): Promise<Rendering> => {
      const { result, version } = await run()
      return this.cache.rendering(`${version} ${showsUrls} ${renderer.key}`, renderer, () =>
        this.write(showsUrls ? result : withoutSourceUrls(result), prepared.query, renderer),
      )
    }
    return prepared.calendar ? render() : this.parts.budget.holdingQuery(prepared.size, render)
  }

  private async lookUp(prepared: PreparedQuery, run: Run): Promise<CachedResult> {
    const { key } = prepared
    return (
      run.cache.fresh(key) ??
      this.withinBudget(prepared, async () => {
        const inputs = await this.load(prepared, run)
        const hash = fingerprint(...inputs.flatMap(({ version, error }) => [version, error]))
        const merged = await run.cache.forInputs(key, hash, () => this.merge(prepared, inputs, hash, run))
        const freshFrom = Math.max(merged.freshFrom, ...inputs.map(({ freshFrom = 0 }) => freshFrom))
        const freshUntil = Math.min(merged.holdsUntil, ...inputs.map(({ freshUntil = 0 }) => freshUntil))
        const cached = { ...merged, freshFrom, freshUntil }
        run.cache.results.set(key, cached)
        return cached
      })
    )
  }

  private load(prepared: PreparedQuery, run: Run): Promise<Input[]> {
    const loadOne = async (address: URL, options?: SourceOptions): Promise<LoadedSource> => {
      const found = await run.loader.load(address, options, prepared, run.snapshots)
      return withAddressPrivacy('query' in found ? await this.runNested(found, run) : found, address, prepared)
    }
    return Promise.all(
      allSources(prepared.query).map(async (source) => {
        const { from, options } = source
        if (!(from instanceof URL)) return { ...source, calendar: from, freshUntil: Infinity }
        return { ...source, ...(await loadOne(from, options).catch(failedSource).finally(run.onLoaded)) }
      }),
    )
  }

  /** A saved calendar that is a source. This is the only recursion. */
  private runNested(prepared: PreparedQuery, run: Run): Promise<LoadedSource> {
    const loaded = run.nested.get(prepared.key) ?? this.lookUp(prepared, run).then(resultAsSource)
    run.nested.set(prepared.key, loaded)
    return loaded
  }

  private merge(prepared: PreparedQuery, inputs: Input[], hash: string, run: Run): Promise<CachedResult> {
    const { budget, clock, settings } = this.parts
    return budget.runJob(async () => {
      const now = clock.now()
      const { result, holdsUntil } = await new Merge(prepared.query, inputs, now, settings, budget.events).run()
      const texts = inputs.reduce((sum, { size = 0 }) => sum + size, prepared.size)
      const size = ENTRY_BYTES + texts + EVENT_BYTES * result.events.length
      const version = fingerprint(prepared.key, hash, holdsUntil, await this.stamp(prepared, result, run))
      return { result, version, inputs: hash, holdsUntil, freshFrom: now, freshUntil: holdsUntil, size }
    })
  }

  /** Stamps a saved calendar as its subscribers get it: not as it is published, nor for another query's dates. */
  private async stamp(
    { key, query, calendar }: PreparedQuery,
    { events }: Result,
    run: Run,
  ): Promise<string | undefined> {
    if (!calendar || run.forPublishing || run.skipsStamps || query.wanted?.length) return undefined
    run.cache.supersede(`${calendar.owner}/${calendar.name}`, key)
    return this.parts.stamps?.apply(calendar, events)
  }

  private async write(result: Result, query: Query, renderer: Renderer): Promise<Buffer> {
    const { budget } = this.parts
    const body = await budget.runJob(() => renderer.write(result, query), { finishes: true })
    budget.admitOutput(body)
    return body
  }

  /** Counts the query and its sources against the memory that all running queries share. */
  private withinBudget<T>({ key, query, size, calendar }: PreparedQuery, work: () => Promise<T>): Promise<T> {
    const { budget } = this.parts
    const sources = sourceKeysOf(query)
    const claimed = (): Promise<T> => {
      budget.claim(key, ENTRY_BYTES * (1 + sources.length) + size)
      return work()
    }
    return budget.holding([key, ...sources], claimed, calendar ? { isSaved: true } : { queryBytes: size })
  }
}
