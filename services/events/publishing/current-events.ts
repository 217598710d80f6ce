import { fingerprint } from '../../fingerprint.js'
import { findZone, requireZone } from '../../time/named-zones.js'
import type { Zone } from '../../time/zone.js'
import type { Event } from '../event.js'
import { endOf, startOf } from '../merge/event-filter.js'
import { sourceKeys } from '../merge/overrides.js'
import type { PreparedQuery } from '../query/prepare.js'
import type { QueryRunner } from '../query-runner.js'
import type { SourceReport } from '../result.js'
import { uncorrected } from '../uncorrected.js'

/** An event of a calendar that has a start. */
export interface CurrentEvent {
  event: Event
  /** Identifies its source, whatever the source's position in the query. */
  source: string
  /** Its id in that source, which no other source can take from it. */
  id: string
  /** Instants, also for whole days. */
  start: number
  end: number | undefined
  zone: Zone
  /** The same from before the reader's corrections, if it made any. */
  uncorrected?: Placed
  /** Its source failed, and this is from the last good snapshot. */
  isStale: boolean
  /** `max` keeps it out of the result. */
  isSurplus: boolean
}

type Placed = Pick<CurrentEvent, 'event' | 'start' | 'end' | 'zone'>

/** What a calendar's sources hold at one moment. */
export interface CurrentEvents {
  events: CurrentEvent[]
  reports: readonly SourceReport[]
  /** Whether a source's event that is not among `events` is surely gone. */
  isConclusive(source: string, event: string): boolean
}

/** Runs a query without its `max`, so that an event that was only pushed out is not taken for a removed one. */
export async function currentEvents(prepared: PreparedQuery, runner: QueryRunner): Promise<CurrentEvents> {
  const { max = Infinity, ...filter } = prepared.query.filter
  const uncut = { ...prepared, key: `${prepared.key} uncut`, query: { ...prepared.query, filter } }
  const { result } = await runner.run(uncut, { forPublishing: true })
  const { sources: reports, timeZone } = result
  const keys = sourceKeys(prepared.query)
  const home = requireZone(timeZone)
  const events = result.events.flatMap((event, index): CurrentEvent | [] => {
    const now = placed(event, home)
    // Only its author can update an announced event, so the Announce is taken back.
    if (!now || (event.isCancelledByActor && event.format === 'activitypub')) return []
    return {
      ...now,
      uncorrected: event.uncorrected && placed(uncorrected(event), home),
      source: keys[event.source] ?? '',
      id: event.ownId ?? event.id,
      isStale: reports[event.source]?.state !== 'ok' && !event.isCancelledByActor,
      isSurplus: index >= max,
    }
  })
  // A source that has left the query may have come back under another address, as any of the present ones.
  const isConclusive = (source: string, event: string): boolean =>
    prepared.query.overrides?.some((one) => one.isHidden && one.source === source && fingerprint(one.id) === event) ||
    reports.every(({ complete }, index) => complete || (keys.includes(source) && keys[index] !== source))
  return { events, reports, isConclusive }
}

function placed(event: Event, home: Zone): Placed | undefined {
  const zone = (event.timeZone && findZone(event.timeZone)) || home
  const start = event.start === undefined ? undefined : startOf(event, zone)
  if (start === undefined) return undefined
  return { event, start, end: event.end === undefined ? undefined : endOf(event, zone), zone }
}
