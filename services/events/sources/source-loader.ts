import { isExternalFault, Refusal } from '../../refusal.js'
import type { Freshness } from '../../time/clock.js'
import type { SavedCalendar, SavedCalendars } from '../calendars/saved-calendars.js'
import type { Calendar } from '../event.js'
import { withoutOwnAddress, withoutPrivateEvents } from '../merge/privacy.js'
import type { PreparedQuery } from '../query/prepare.js'
import { savedQuery } from '../query/prepare.js'
import { allSources } from '../query/query.js'
import type { CachedResult } from '../result-cache.js'
import type { SourceOptions } from '../source-options.js'
import type { LocalActors } from './local-actors.js'
import type { SourceCache } from './source-cache.js'

/** What loading a source gave. With both a calendar and an error, the calendar is its last good snapshot. */
export interface LoadedSource extends Freshness {
  calendar?: Calendar
  error?: string
  /** Changes whenever the calendar does. */
  version?: string
  /** The bytes that the calendar was read from. */
  size?: number
  /** The addresses that lead to it, which a saved calendar must not show. */
  secrets?: readonly URL[]
}

/** The sources that need no request: a server's own calendars and actors, or the files that a command may read. */
export type LocalSources =
  | { saved: SavedCalendars; actors: LocalActors }
  | { readFile(address: URL, options?: SourceOptions): Promise<Calendar> }

/** Step 3 of a query: finds what is behind a source's address. */
export class SourceLoader {
  constructor(
    private readonly remote: SourceCache,
    private readonly local: LocalSources,
    private readonly dropsPrivate = false,
  ) {}

  /** A loader with an empty in-memory cache, which drops all private events. */
  forPublishing(): SourceLoader {
    return new SourceLoader(this.remote.withEmptyMemory(), this.local, true)
  }

  /** Loads one of a query's sources. Of a saved calendar, it returns the query, which has yet to run. */
  async load(
    address: URL,
    options: SourceOptions | undefined,
    { query, calendar: reader }: PreparedQuery,
    snapshots?: 'first' | 'only',
  ): Promise<LoadedSource | PreparedQuery> {
    const { local } = this
    if ('readFile' in local) {
      return address.protocol === 'file:'
        ? { calendar: await local.readFile(address, options) }
        : this.loadRemote(address, options)
    }
    const { saved, actors } = local
    const actor = actors.namedBy(address)
    if (actor) return actors.load(actor, reader && (await saved.posts(reader)))
    const named = saved.namedBy(address)
    const last = !named && snapshots && (await this.remote.lastLoaded(address, options))
    if (last) return last
    if (!named) return snapshots === 'only' ? { error: 'It has not been read yet' } : this.loadRemote(address, options)

    const calendar = await saved.find(named.owner, named.name)
    if (!calendar) throw new Refusal('missing', 'This server has no such calendar')
    const definition = await saved.definition(calendar)
    const { file, hash, size } = definition.file ? await saved.definition(calendar, options) : definition
    // A hosted file's private events stay private, whatever the query that reads it says.
    if (file && !calendar.overrides) return { calendar: withoutPrivateEvents(file), version: hash, size }
    if (reader) await refuseLoop(saved, calendar, reader)
    return savedQuery(calendar, saved.address(calendar), definition, query)
  }

  private async loadRemote(address: URL, options?: SourceOptions): Promise<LoadedSource> {
    const loaded = await this.remote.load(address, options)
    return this.dropsPrivate && loaded.calendar
      ? { ...loaded, calendar: withoutPrivateEvents(loaded.calendar) }
      : loaded
  }
}

/** A saved calendar hides its sources' addresses. Whoever wrote any other query knows them. */
export function withAddressPrivacy(loaded: LoadedSource, address: URL, { calendar }: PreparedQuery): LoadedSource {
  if (!calendar) return { ...loaded, secrets: undefined }
  // An error may list the calendars that a page links to, which are as secret as the page.
  const error = loaded.error?.replace(/\b(https?|webcals?):\/\/\S+/g, '…')
  return { ...loaded, error, calendar: loaded.calendar && withoutOwnAddress(loaded.calendar, address) }
}

/** A source's failure costs only that source. After any other error, an answer without its events would be wrong. */
export function failedSource(error: unknown): LoadedSource {
  if (isExternalFault(error)) return { error: error.message }
  throw error
}

/** A saved query's result as a source. It counts as stale while it may lack events. */
export function resultAsSource({ result, version, size }: CachedResult): LoadedSource {
  const { channel, events, sources } = result
  const warnings = sources.flatMap(({ title, warnings }) => warnings.map((warning) => `${title}: ${warning}`))
  const failed = sources.filter(({ state }) => state !== 'ok').map(({ title }) => title)
  const complete = sources.every((source) => source.complete)
  return {
    calendar: { channel, events: async () => ({ events, warnings: warnings.slice(0, 100), complete }) },
    error: failed.length > 0 ? `Some of its own sources failed: ${failed.join(', ')}` : undefined,
    version,
    size,
  }
}

/**
 * Refuses a source that leads back to the calendar that names it. That depends on the definitions alone,
 * so a calendar gives the same result whether it is asked directly or through another.
 */
async function refuseLoop(saved: SavedCalendars, source: SavedCalendar, reader: SavedCalendar): Promise<void> {
  const goal = saved.address(reader)
  const reached = new Map([[saved.address(source), source]])
  for (const [address, calendar] of reached) {
    if (address === goal) throw new Refusal('invalid', 'The source leads back to this calendar, which makes a loop')
    const { query } = await saved.definition(calendar)
    for (const { from } of allSources(query)) {
      const named = from instanceof URL && saved.namedBy(from)
      const next = named && (await saved.find(named.owner, named.name))
      if (next) reached.set(saved.address(next), next)
    }
  }
}
