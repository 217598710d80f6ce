import type { Pacer } from '../../../concurrency/pacer.js'
import { append } from '../../../groups.js'
import type { DateReading } from '../../../time/parse-date.js'
import { startOfDay, toInstant, toWall } from '../../../time/zone.js'
import type { Event } from '../../event.js'
import { datedId, Namesakes } from '../listed-calendar.js'
import type { Reporter } from '../warnings.js'
import { dayOf, instantOf } from './time-values.js'
import type { Entry } from './vevent.js'
import { asMeant } from './whole-days.js'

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

/** Some programs name a timed occurrence by its day's midnight. That is a bare date, unless one may start just then. */
function asDayIfMidnight(time: DateReading, series: Entry): DateReading {
  const { event, wall = 0, zone, rules, added } = series
  if (event.allDay || !time.hasTime) return time
  const instant = instantOf(time, zone)
  const local = toWall(instant, zone)
  const day = [local, time.wall].find((reading) => reading === startOfDay(reading))
  if (day === undefined || local - startOfDay(local) === wall - startOfDay(wall)) return time
  const hour = new Date(local).getUTCHours()
  const mayMatch =
    rules.some(({ frequency, hours }) =>
      hours.length > 0 ? hours.includes(hour) : /^(HOUR|MINUTE|SECOND)LY/.test(frequency),
    ) ||
    // Past this many, the search would take too long.
    added.length > 100 ||
    added.some(({ start }) => startNamedBy(start, series) === instant)
  return mayMatch ? time : { wall: day, hasTime: false }
}

/** Tells whether an EXDATE removes the occurrence with this start. A bare date removes all on that day. */
export function exclusionsOf(entry: Entry): (start: number) => boolean {
  const excluded = entry.excluded.map((time) => asDayIfMidnight(time, entry))
  const starts = new Set(excluded.map((time) => startNamedBy(time, entry)))
  const days = new Set(excluded.filter(({ hasTime }) => !hasTime).map(({ wall }) => wall))
  return (start) => starts.has(start) || (days.size > 0 && days.has(startOfDay(toWall(start, entry.zone))))
}

/** Decides which of one UID's entries are current. */
export async function resolveRevisions(
  entries: readonly Entry[],
  note: Reporter['note'],
  pacer: Pacer,
): Promise<UidGroup> {
  const namesakes = new Namesakes(note)
  const uid = entries[0]?.event.id
  const masters = await newest(
    entries.filter(({ recurrenceId }) => !recurrenceId),
    namesakes,
    pacer,
  )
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
      ? startNamedBy(recurs(master) ? asDayIfMidnight(recurrenceId, master) : recurrenceId, master)
      : allDay
        ? recurrenceId.wall
        : instantOf(recurrenceId, entry.local)
    event.id &&= datedId(event.id, original, allDay)
    if (event.title === undefined && master) takeTitle(event, master.event)
    append(overrides, original, entry)
  }
  const moved: Event[] = []
  for (const [original, revisions] of overrides) {
    if (pacer.shouldYield) await pacer.yield()
    const current = await newest(revisions, namesakes, pacer)
    overrides.set(original, current)
    if (!isExcluded?.(original)) for (const entry of current) moved.push(asMeant(entry))
  }
  const isCurrent = (entry: Entry): boolean => {
    const { start } = entry.event
    return start === undefined || !(overrides.has(start) || (entry.excluded.length > 0 && exclusionsOf(entry)(start)))
  }
  const singles = masters.filter((entry) => !recurs(entry) && isCurrent(entry)).map((entry) => asMeant(entry))
  if (!master) return { singles: moved, ...seriesAmong(overrides, uid), moved: [] }
  return series.length > 0
    ? { singles, series, overrides, moved }
    : { singles: singles.concat(moved), series, overrides, moved: [] }
}

function takeTitle(override: Event, series: Event): void {
  override.title = series.title
  const title = series.uncorrected?.title
  if (title === undefined) return
  override.uncorrected = { ...override.uncorrected, title, status: override.status }
  // The series' title may have said that it is cancelled.
  if (series.status === 'cancelled') override.status ??= series.status
}

/**
 * Where a UID has only overrides, one with a rule is the rest of a series that was split. It stays an event of its own,
 * with its id, and also gives the repeats. Other overrides may carry a copy of that rule.
 */
function seriesAmong(overrides: Overrides, uid: string | undefined): Pick<UidGroup, 'series' | 'overrides'> {
  const byRule = new Map<string, Entry>()
  const taken = new Map<number, Entry[]>()
  for (const [original, [entry]] of [...overrides].sort(([a], [b]) => a - b)) {
    taken.set(original, [])
    if (entry?.event.start === undefined) continue
    taken.set(entry.event.start, [])
    const rule = JSON.stringify(entry.rules)
    if (entry.rules.length === 0 || byRule.has(rule)) continue
    byRule.set(rule, { ...entry, recurrenceId: undefined, event: { ...entry.event, id: uid } })
  }
  return { series: [...byRule.values()], overrides: taken }
}

/**
 * Those with the highest SEQUENCE. Of two with one start, the one modified later stays, else the first.
 * If the other is a different event, it follows under an id of its own.
 */
async function newest(entries: readonly Entry[], namesakes: Namesakes, pacer: Pacer): Promise<Entry[]> {
  if (entries.length < 2) return [...entries]
  const highest = entries.reduce((most, { event }) => Math.max(most, event.sequence ?? 0), 0)
  const latest = entries.filter(({ event }) => (event.sequence ?? 0) === highest)
  const byStart = new Map<number | undefined, Entry>()
  for (const entry of latest) {
    const { start, modified = 0 } = entry.event
    const other = byStart.get(start)
    if (!other || modified > (other.event.modified ?? 0)) byStart.set(start, entry)
  }
  const current = [...byStart.values()]
  await pacer.each(latest, (entry) => {
    const rival = byStart.get(entry.event.start)
    const id = rival && rival !== entry && namesakes.idFor(entry.event, rival.event)
    if (id) current.push({ ...entry, event: { ...entry.event, id } })
  })
  return current
}
