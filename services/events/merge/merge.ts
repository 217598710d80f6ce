import { Pacer } from '../../concurrency/pacer.js'
import { Refusal } from '../../refusal.js'
import { requireZone } from '../../time/named-zones.js'
import { DAY } from '../../time/units.js'
import { startOfDay, type Zone } from '../../time/zone.js'
import type { Channel, Event, EventList, Window } from '../event.js'
import type { Query, Source } from '../query/query.js'
import { expansionWindow } from '../query/window.js'
import type { MergedEvent, Result, SourceReport } from '../result.js'
import type { QuerySettings } from '../settings.js'
import type { LoadedSource } from '../sources/source-loader.js'
import { uncorrected } from '../uncorrected.js'
import { KnownEvents } from './duplicates.js'
import { EventFilter } from './event-filter.js'
import { Ids } from './ids.js'
import { ordered } from './order.js'
import { withOverrides } from './overrides.js'
import { withoutPrivate, withoutPrivateLinks } from './privacy.js'
import { SecretAddresses } from './secret-addresses.js'

/** A filter may test more entries than a result may hold, but not without end. */
const MOST_ENTRIES = 1_000_000

/** A source, and the result of loading it. */
export interface Input extends Source, LoadedSource {}

/** One merge of a query's sources, at one moment. The inputs are in the order of `allSources`. */
export class Merge {
  private readonly pacer = new Pacer()
  private readonly known = new KnownEvents(this.pacer)
  private readonly ids = new Ids()
  private readonly passed: MergedEvent[] = []
  private readonly reports: SourceReport[] = []
  private readonly zone: Zone
  private readonly filter: EventFilter
  private readonly inputs: readonly Input[]
  private readonly secrets: SecretAddresses | undefined
  /** `entriesRead` includes private entries, and `entries` does not. */
  private entriesRead = 0
  private entries = 0

  constructor(
    private readonly query: Query,
    inputs: readonly Input[],
    private readonly now: number,
    private readonly settings: QuerySettings,
    /** The most entries that fit in memory. A few recurrence rules in a small file can expand to any number. */
    private readonly mostInMemory: number,
  ) {
    this.zone = requireZone(settings.events.time_zone)
    this.filter = new EventFilter(now, this.zone)
    const addresses = inputs.flatMap(({ secrets = [] }) => secrets)
    const secrets = addresses.length > 0 ? new SecretAddresses(addresses) : undefined
    this.secrets = secrets
    this.inputs = inputs.map((input) => (secrets && input.secrets ? withoutSecrets(input, secrets) : input))
  }

  /** `holdsUntil` is when the same inputs would first give another result. */
  async run(): Promise<{ result: Result; holdsUntil: number }> {
    const { query, inputs, settings } = this
    refuseIfAllFailed(query.sources.length > 0 ? inputs.slice(0, query.sources.length) : inputs)
    const today = startOfDay(this.now)
    const window = expansionWindow([...query.filter.conditions, ...(query.wanted ?? [])], today)
    const sequence = [...inputs.entries()]
    if (query.target) sequence.unshift(...sequence.splice(-1))
    for (const [index, input] of sequence) await this.add(input, index, window, index === sequence.at(-1)?.[0])

    const passed = withOverrides(query, this.passed)
    const events = await ordered(passed, query.filter, this.zone, this.pacer)
    if (events.length > settings.limits.events) throw this.tooManyEvents()
    await this.pacer.each(events, (event) => this.finish(event))
    if (events.length < passed.length) for (const report of this.reports) report.complete = false
    const result = {
      channel: this.channel(sequence.map(([, input]) => input)),
      events,
      sources: this.reports,
      timeZone: this.zone.name ?? settings.events.time_zone,
    }
    return { result, holdsUntil: Math.min(today + DAY, this.filter.holdsUntil) }
  }

  private async add(input: Input, index: number, window: Window, isLast: boolean): Promise<void> {
    const { pacer, known, filter } = this
    const { calendar, from, defaults } = input
    const { conditions } = this.query.filter
    const secrets = input.secrets && this.secrets
    const all = (await calendar?.events(window)) ?? { events: [], warnings: [], complete: false }
    this.countEntries(all.events.length)
    const listed = input.includesPrivate ? all : withoutPrivate(all)
    const { events } = listed
    const isTarget = index === this.query.sources.length
    if (!isTarget || from instanceof URL || events.length > 0) this.reports[index] = report(input, index, listed)
    this.entries += events.length
    if (this.entries > Math.max(MOST_ENTRIES, this.settings.limits.events)) throw this.tooManyEvents()

    const idOf = this.ids.assignerFor(events, from instanceof URL ? from.href : String(index))
    // Found beforehand, since the entries of one source are never each other's duplicates here.
    const duplicates = await known.duplicatesIn(events)
    await pacer.each(events, (event) => {
      if (duplicates.has(event)) return
      // The id is assigned before filtering, so that it does not change when another event is filtered out.
      const id = idOf(event)
      const safe = withoutPrivateLinks(secrets?.event(event) ?? event, input.includesConference)
      const whole = defaults ? withDefaults(safe, defaults) : safe
      const passes = filter.passes(whole, conditions)
      // A duplicate in another source may still pass the filter. But an event that a <not> hides must stay hidden.
      if (!isLast && (passes || filter.hides(whole, conditions))) known.add(event)
      if (!passes) return
      // V8 is much slower to add a key after a spread. An event of a saved calendar brings a `source` of its own.
      const merged: MergedEvent = { source: index, ...whole, id: secrets?.id(id, event) ?? id }
      merged.source = index
      if (defaults && safe.uncorrected) merged.uncorrected = withDefaults(uncorrected(safe), defaults)
      const own = this.ids.unmarked(id) ?? id
      // A post is known by this id, which only an Announce shows.
      const ownId = secrets && event.format === 'activitypub' ? secrets.id(own, event) : own
      if (ownId !== merged.id || merged.ownId) merged.ownId = ownId
      this.passed.push(merged)
    })
  }

  private countEntries(count: number): void {
    this.entriesRead += count
    if (this.entriesRead <= this.mostInMemory) return
    const limit = `${this.mostInMemory} events, which is past limits.events and all that memory holds`
    throw new Refusal('invalid', `The sources give more than ${limit}; narrow the dates, or use fewer sources`)
  }

  private finish(event: MergedEvent): void {
    const prefix = this.inputs[event.source]?.prefix
    if (prefix) {
      const prefixed = ({ title }: Event): string => (title ? prefix + title : prefix.trim())
      if (event.uncorrected) event.uncorrected = { ...event.uncorrected, title: prefixed(uncorrected(event)) }
      event.bareTitle ??= event.title
      event.title = prefixed(event)
    }
    // Its source said `private="include"`, which also holds where this result is a source in turn.
    if (event.private) event.private = false
    const report = this.reports[event.source]
    if (report) report.events++
  }

  private channel(sequence: readonly Input[]): Result['channel'] {
    const [first = {}, ...others]: Channel[] = sequence.flatMap(({ calendar }) => calendar?.channel ?? [])
    const { target } = this.query
    const ownTtl = target && !(target.from instanceof URL) ? first.ttl : undefined
    const title = first.title ?? (target && others[0]?.title) ?? this.query.name ?? 'Events'
    return { ...first, title, link: first.link ?? this.query.page, ttl: ownTtl ?? this.settings.events.ttl }
  }

  private tooManyEvents(): Refusal {
    const limit = `${this.settings.limits.events} events (limits.events)`
    return new Refusal('invalid', `The query gives more than ${limit}; narrow its dates, or use fewer sources`)
  }
}

/** Removes secret addresses from the channel and the messages. Events are cleaned later, once they have ids. */
function withoutSecrets(input: Input, secrets: SecretAddresses): Input {
  const { calendar, error } = input
  return {
    ...input,
    error: error && secrets.message(error),
    calendar: calendar && {
      channel: secrets.channel(calendar.channel),
      async events(window) {
        const listed = await calendar.events(window)
        return { ...listed, warnings: listed.warnings.map((warning) => secrets.message(warning)) }
      },
    },
  }
}

function report({ calendar, error, from }: Input, index: number, { warnings, complete }: EventList): SourceReport {
  return {
    title: calendar?.channel.title ?? `Source ${index + 1}`,
    state: calendar ? (error ? 'stale' : 'ok') : 'failed',
    events: 0,
    warnings,
    complete: complete && !error,
    error,
    url: from instanceof URL && from.protocol !== 'file:' ? from.href : undefined,
  }
}

/** An empty calendar would wipe the events from subscribers' phones. */
function refuseIfAllFailed(inputs: readonly Input[]): void {
  if (inputs.some(({ calendar }) => calendar)) return
  throw new NoSourceRead(inputs.map(({ error = '' }) => error))
}

/** Every source of a query failed. */
export class NoSourceRead extends Refusal {
  /** `errors` has the cause for each source, in order. */
  constructor(readonly errors: string[]) {
    const causes = errors.map((error, index) => `Source ${index + 1}: ${error.replace(/\.?$/, '.')}`)
    super('upstream', `No source could be read. ${causes.join(' ')}`)
  }
}

/** The event's own value wins, and lists are joined. Dates and identifying properties have no default. */
function withDefaults(event: Event, defaults: Partial<Event>): Event {
  const joined = (own: readonly string[], more: readonly string[] = []): readonly string[] =>
    more.length > 0 ? [...new Set([...own, ...more])] : own
  return {
    ...event,
    eventLink: event.eventLink ?? (event.format === 'feed' || !event.link ? defaults.eventLink : undefined),
    location: event.location ?? defaults.location,
    level: event.level ?? defaults.level,
    type: event.type ?? defaults.type,
    audience: event.audience ?? defaults.audience,
    author: event.author ?? defaults.author,
    keywords: joined(event.keywords, defaults.keywords),
    speakers: joined(event.speakers, defaults.speakers),
    organizers: joined(event.organizers, defaults.organizers),
  }
}
