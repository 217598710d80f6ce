import type { Pacer } from '../../../concurrency/pacer.js'
import type { DateReading } from '../../../time/parse-date.js'
import { startOfDay, toInstant, toWall } from '../../../time/zone.js'
import type { Event } from '../../event.js'
import { append } from '../../groups.js'
import { datedId } from '../listed-calendar.js'
import { dayOf, instantOf } from './time-values.js'
import type { Entry } from './vevent.js'

/** The entries that replace occurrences, by the original start of each. */
export type Overrides = ReadonlyMap<number, readonly Entry[]>

/** The entries of one UID, after their revisions are resolved. */
export interface UidGroup {
  /** Events outside any series. They are listed whatever the window is. */
  singles: Event[]
  /** Entries with a rule or RDATEs. More than one is a publisher's mistake, but a common one. */
  series: Entry[]
  overrides: Overrides
  /** The events of those overrides that belong to a series. */
  moved: Event[]
}

export function recurs(entry: Entry): boolean {
  return entry.wall !== undefined && !entry.recurrenceId && entry.rules.length + entry.added.length > 0
}

/** The start of the occurrence that a RECURRENCE-ID, RDATE or EXDATE names, whichever form it is written in. */
export function startNamedBy(time: DateReading, { event, wall = 0, zone, local }: Entry): number {
  if (event.allDay) return dayOf(time, local)
  return time.hasTime ? instantOf(time, zone) : toInstant(time.wall + wall - startOfDay(wall), zone)
}

/** Tells whether an EXDATE removes the occurrence with this start. A bare date removes all on that day. */
export function exclusionsOf(entry: Entry): (start: number) => boolean {
  const starts = new Set(entry.excluded.map((time) => startNamedBy(time, entry)))
  const days = new Set(entry.excluded.filter(({ hasTime }) => !hasTime).map(({ wall }) => wall))
  return (start) => starts.has(start) || (days.size > 0 && days.has(startOfDay(toWall(start, entry.zone))))
}

/** Decides which of one UID's entries are current. */
export async function resolveRevisions(entries: readonly Entry[], pacer: Pacer): Promise<UidGroup> {
  const masters = newest(entries.filter(({ recurrenceId }) => !recurrenceId))
  const series = masters.filter(recurs)
  const master = series[0] ?? masters[0]
  const isExcluded = master && exclusionsOf(master)
  const overrides = new Map<number, Entry[]>()
  for (const entry of entries) {
    if (pacer.shouldYield) await pacer.yield()
    const { recurrenceId, event } = entry
    if (!recurrenceId) continue
    const allDay = master?.event.allDay ?? !recurrenceId.hasTime
    const original = master
      ? startNamedBy(recurrenceId, master)
      : allDay
        ? recurrenceId.wall
        : instantOf(recurrenceId, entry.local)
    event.id &&= datedId(event.id, original, allDay)
    event.title ??= master?.event.title
    append(overrides, original, entry)
  }
  const moved: Event[] = []
  for (const [original, revisions] of overrides) {
    if (pacer.shouldYield) await pacer.yield()
    const current = newest(revisions)
    overrides.set(original, current)
    if (!isExcluded?.(original)) for (const { event } of current) moved.push(event)
  }
  const isCurrent = (entry: Entry): boolean => {
    const { start } = entry.event
    return start === undefined || !(overrides.has(start) || (entry.excluded.length > 0 && exclusionsOf(entry)(start)))
  }
  const singles = masters.filter((entry) => !recurs(entry) && isCurrent(entry)).map(({ event }) => event)
  return series.length > 0
    ? { singles, series, overrides, moved }
    : { singles: singles.concat(moved), series, overrides, moved: [] }
}

/** Those with the highest SEQUENCE. Of two with one start, the one modified later stays, else the first. */
function newest(entries: readonly Entry[]): Entry[] {
  const highest = entries.reduce((most, { event }) => Math.max(most, event.sequence ?? 0), 0)
  const byStart = new Map<number | undefined, Entry>()
  for (const entry of entries) {
    const { start, sequence = 0, modified = 0 } = entry.event
    const other = byStart.get(start)
    if (sequence === highest && (!other || modified > (other.event.modified ?? 0))) byStart.set(start, entry)
  }
  return [...byStart.values()]
}
