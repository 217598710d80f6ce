import { DAY, HOUR } from '../../../time/units.js'
import { startOfDay, toInstant, toWall } from '../../../time/zone.js'
import type { Window } from '../../event.js'
import { expandRule, type StepCounter } from '../../recurrence/expand-rule.js'
import type { Rule } from '../../recurrence/recurrence-rule.js'
import { type Overrides, startNamedBy } from './revisions.js'
import { dayOf, instantOf, type Length } from './time-values.js'
import type { Entry } from './vevent.js'

/** From `original` on, occurrences look like `entry` and are `shift` later on the series' clocks. */
export interface Change {
  original: number
  shift: number
  entry: Entry
}

/** A start that a series gives an occurrence, before any override moves it. */
interface Slot {
  wall: number
  start: number
  length?: Length | undefined
}

export function changesOf(master: Entry, overrides: Overrides): Change[] {
  const changes: Change[] = []
  for (const [original, [entry]] of overrides) {
    if (!entry?.changesLater || entry.wall === undefined || entry.event.start === undefined) continue
    const wall = master.event.allDay || entry.event.allDay ? entry.wall : toWall(entry.event.start, master.zone)
    changes.push({ original, entry, shift: wall - toWall(original, master.zone) })
  }
  return changes.sort((a, b) => a.original - b.original)
}

/** The last change at or before this start. */
export function changeAt(changes: readonly Change[], start: number): Change | undefined {
  let [low, high] = [0, changes.length]
  while (low < high) {
    const middle = (low + high) >> 1
    if ((changes[middle]?.original ?? 0) <= start) low = middle + 1
    else high = middle
  }
  return low > 0 ? changes[low - 1] : undefined
}

/** The range of original wall times in which to look for occurrences that overlap the window. */
export function searchSpan(window: Window, master: Entry, changes: readonly Change[]): Window {
  let [before, after] = [0, 0]
  for (const { entry, shift } of [{ entry: master, shift: 0 }, ...changes]) {
    before = Math.max(before, shift + (entry.length ? entry.length.days * DAY + entry.length.exact : 0))
    after = Math.max(after, -shift)
  }
  const margin = changes.length > 0 ? 2 * DAY : 3 * HOUR
  return {
    from: toWall(window.from - before, master.zone) - margin,
    to: toWall(window.to + after, master.zone) + margin,
  }
}

/** The slots that no EXRULE takes out (RFC 2445 §4.8.5.2). They come in batches, some of them empty. */
export function* slotsOf(master: Entry, span: Window, counter: StepCounter): Generator<Slot[]> {
  if (master.excludingRules.length === 0) return yield* listedSlots(master, span, counter)
  const excluded = new Set<number>()
  for (const rule of master.excludingRules) {
    for (const slots of slotsOfRule(rule, master, span, counter, true)) {
      for (const { start } of slots) excluded.add(start)
      yield []
    }
  }
  for (const slots of listedSlots(master, span, counter)) yield slots.filter(({ start }) => !excluded.has(start))
}

/** RDATEs come first, since a period among them sets its occurrence's end. DTSTART counts even when it is off the rule. */
function* listedSlots(master: Entry, span: Window, counter: StepCounter): Generator<Slot[]> {
  const { wall = 0, zone } = master
  for (const { start: time, length } of master.added) {
    const start = startNamedBy(time, master)
    yield [{ wall: toWall(start, zone), start, length }]
  }
  // Google ends a series before its start when "this and following" is deleted from the first occurrence.
  const start = toInstant(wall, zone)
  if (master.rules.length === 0 || master.rules.some((rule) => lastStartOf(rule, master) >= start))
    yield [{ wall, start }]
  for (const rule of master.rules) yield* slotsOfRule(rule, master, span, counter, false)
}

function* slotsOfRule(
  written: Rule,
  master: Entry,
  span: Window,
  counter: StepCounter,
  excludes: boolean,
): Generator<Slot[]> {
  const { wall: first = 0, zone, event } = master
  const slotAt = (wall: number): Slot => ({ wall, start: toInstant(wall, zone) })
  // RFC 5545 §3.3.10: an all-day series ignores the parts that name a time of day.
  const rule = event.allDay ? { ...written, hours: [], minutes: [], seconds: [] } : written
  const last = lastStartOf(rule, master)
  const within = { from: span.from, to: Math.min(span.to, last + DAY) }
  for (const walls of expandRule(rule, first, within, counter, { excludes })) {
    const slots = walls.map((wall) => slotAt(event.allDay ? startOfDay(wall) : wall))
    yield slots.filter(({ start }) => start <= last)
  }
}

/** An UNTIL that is a bare date takes in the whole of that day. */
function lastStartOf({ until }: Rule, { event, zone, local }: Entry): number {
  if (!until) return Infinity
  if (event.allDay) return dayOf(until, local)
  return until.hasTime ? instantOf(until, zone) : toInstant(until.wall + DAY, zone) - 1
}
