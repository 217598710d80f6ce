import { randomUUID } from 'node:crypto'
import { LRUCache } from 'lru-cache'
import { BatchedReads } from '../../concurrency/batched-reads.js'
import { SingleFlight } from '../../concurrency/single-flight.js'
import type { Config } from '../../config/config.js'
import type { Actors } from '../../federation/actors/actors.js'
import { fingerprint, fingerprintBytes } from '../../fingerprint.js'
import { Refusal } from '../../refusal.js'
import type { CalendarName } from '../../store/events/calendars.js'
import {
  type CalendarSummary,
  deleteCalendars,
  prepareSummary,
  replaceCalendar,
  selectCalendar,
  selectSummaries,
} from '../../store/events/calendars.js'
import { selectPublications } from '../../store/events/publications.js'
import { requestSync } from '../../store/events/syncs.js'
import type { Store, Transaction } from '../../store/store.js'
import type { Calendar } from '../event.js'
import { actorTypeWarnings } from '../publishing/followable.js'
import { parseDefinition } from '../query/prepare.js'
import type { Query } from '../query/query.js'
import type { Document } from '../readers/detect.js'
import { isQuery } from '../readers/detect.js'
import type { SourceOptions } from '../source-options.js'
import { blockedSourceWarnings } from '../sources/blocked-sources.js'
import { sourceKeysOf } from '../sources/snapshot.js'
import { checkCalendarName, isCalendarName, localPath, savedAddresses, splitFileName, subscription } from './names.js'

/** The current state of a saved calendar. `hash` changes with its definition. */
export type SavedCalendar = CalendarSummary

export interface Definition {
  query: Query
  /** A hosted feed or calendar, which `query` holds as its one source. */
  file?: Calendar
  size: number
  /** It may be newer than that of the calendar that was asked for. */
  hash: string
}

export interface SaveReport {
  addresses: Record<'page' | 'ics' | 'webcal' | 'rss' | 'json', string>
  /** The sources that this server will not read, and the peers that cannot follow. */
  warnings: string[]
}

export function noSuchCalendar(owner: string, name: string): Refusal {
  return new Refusal('missing', `${owner} has no calendar named ${name}`, {
    hint: `see \`turnout calendar list ${owner}\``,
  })
}

/** The queries that actors have saved, and the files that they host. */
export class SavedCalendars {
  /** Called when this process has saved a query that publishes. */
  onPublishing = (): void => {}
  private readonly parsed: LRUCache<string, Definition>
  private readonly selectSummary: ReturnType<typeof prepareSummary>
  private readonly reads = new BatchedReads<SavedCalendar | undefined>()
  private readonly parsing = new SingleFlight<Definition>()

  constructor(
    private readonly store: Store,
    private readonly actors: Actors,
    private readonly config: Pick<Config, 'root_iri' | 'events' | 'limits' | 'allow_private_addresses'>,
  ) {
    this.selectSummary = prepareSummary(store)
    this.parsed = new LRUCache({ max: 10_000, maxSize: 2 * config.limits.feed_bytes })
  }

  /** Resolves an actor and a calendar name as typed. The name may have an extension, as in an address. */
  async nameOf(actor: string, typed: string): Promise<CalendarName> {
    return { owner: (await this.actors.named(actor)).name, name: splitFileName(typed).name }
  }

  /** Saves a query, or a feed or calendar file. What cannot be read is refused, and the earlier definition stays. */
  async save(owner: string, name: string, document: Document): Promise<SaveReport> {
    checkCalendarName(name)
    const { bytes, charset = null } = document
    // It will later run without its original location, so it may not hold relative addresses.
    const query = await parseDefinition({ ...document, base: undefined }, this.config)
    const hash = fingerprint(await fingerprintBytes(bytes), document.charset)
    const row = { actor: owner.toLowerCase(), name, hash, charset, body: Buffer.from(bytes) }
    const sources = sourceKeysOf(query)
    await this.store.write(async (transaction) => {
      await replaceCalendar(transaction, row, sources)
      if (query.publish) await requestSync(transaction, { owner, name }, randomUUID())
    })
    if (query.publish) this.onPublishing()
    const page = this.address({ owner, name })
    return {
      addresses: { page, ...subscription(savedAddresses(page)) },
      warnings: [
        ...blockedSourceWarnings(query, this.config),
        ...(query.publish ? actorTypeWarnings(await this.actors.find(owner)) : []),
      ],
    }
  }

  async delete(owner: string, name: string): Promise<void> {
    const remove = (transaction: Transaction): Promise<boolean> =>
      deleteCalendars(transaction, owner.toLowerCase(), name)
    if (!(await this.store.write(remove, { freesSpace: true }))) throw noSuchCalendar(owner, name)
  }

  async find(owner: string, name: string): Promise<SavedCalendar | undefined> {
    if (!isCalendarName(name) || owner.includes('\0')) return undefined
    return this.reads.share(`${owner}/${name}`, () => this.selectSummary(owner.toLowerCase(), name))
  }

  list(owner: string): Promise<SavedCalendar[]> {
    return selectSummaries(this.store, owner.toLowerCase())
  }

  /** The IRIs of what a calendar has posted to the fediverse. */
  async posts(calendar: SavedCalendar): Promise<Set<string>> {
    return new Set((await selectPublications(this.store, calendar)).map(({ iri }) => iri))
  }

  address({ owner, name }: CalendarName): string {
    return `${this.config.root_iri}calendars/${owner}/${encodeURIComponent(name)}`
  }

  /** The calendar that an address on this server refers to, in any format. */
  namedBy(address: URL): CalendarName | undefined {
    const [folder, owner, file, ...rest] = localPath(this.config.root_iri, address) ?? []
    return folder === 'calendars' && owner && file && rest.length === 0
      ? { owner, name: splitFileName(file).name }
      : undefined
  }

  /** The query or the file, as it was saved. Only its actor may see it. */
  async document({ owner, name }: SavedCalendar): Promise<Document & { hash: string }> {
    const row = await selectCalendar(this.store, owner.toLowerCase(), name)
    if (!row) throw new Refusal('missing', `The calendar ${owner}/${name} was just deleted`)
    return { bytes: row.body, charset: row.charset ?? undefined, hash: row.hash }
  }

  /** `options` are those of a source that names a hosted file. */
  async definition(calendar: SavedCalendar, options: SourceOptions = {}): Promise<Definition> {
    const reading = JSON.stringify(options)
    return (
      this.parsed.get(calendar.hash + reading) ??
      this.parsing.share(`${calendar.owner}/${calendar.name} ${calendar.hash} ${reading}`, async () => {
        const document = await this.document(calendar)
        const query = await parseDefinition(document, this.config, options)
        const from = query.sources[0]?.from
        const file = isQuery(document) || from instanceof URL ? undefined : from
        const definition = { query, file, hash: document.hash, size: document.bytes.length }
        this.parsed.set(document.hash + reading, definition, { size: definition.size })
        return definition
      })
    )
  }
}
