import type { Event, Window } from '../../event.js'
import type { Pacer } from '../../pacer.js'
import { expandRule, type Meter } from '../../time/expand-rule.js'
import type { Rule } from '../../time/recurrence-rule.js'
import { DAY, HOUR, startOfDay, toInstant, toWall } from '../../time/zone.js'
import { datedId } from '../listed-calendar.js'
import { exclusionsOf, type Family, type Overrides, startNamedBy } from './revisions.js'
import { dayOf, instantOf, type Length } from './time-values.js'
import { type Entry, endOf, labelOf } from './vevent.js'

/** Every series may take the first many steps. Beyond them it draws on what the whole file has to spare. */
const STEPS = { assured: 5000, most: 2_000_000, spare: 20_000_000 }

export interface Limits {
  /** Of one series. */
  maxOccurrences: number
  /** Of all series together. */
  maxEvents: number
}

/** From `original` on, occurrences look like `entry` and are `shift` later on the series' clocks. */
interface Change {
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

/** The occurrences of one file's series within one window. */
export class Expansion {
  readonly events: Event[] = []
  #spareSteps = STEPS.spare

  constructor(
    private readonly window: Window,
    private readonly limits: Limits,
    private readonly warn: (text: string) => void,
    private readonly pacer: Pacer,
  ) {}

  async add({ series, overrides, moved }: Family): Promise<void> {
    for (const event of moved) if (this.#overlaps(event.start ?? 0, event.end)) this.events.push(event)
    for (const master of series) {
      const meter = { steps: 0 }
      const problem = await this.#expand(master, overrides, meter)
      if (problem) this.warn(problem)
      this.#spareSteps -= Math.max(0, meter.steps - STEPS.assured)
      if (this.pacer.due) await this.pacer.rest()
    }
  }

  /** Adds one series' occurrences, and says why if it had to stop early. */
  async #expand(master: Entry, overrides: Overrides, meter: Meter): Promise<string | undefined> {
    const { maxOccurrences, maxEvents } = this.limits
    const crowded = `The calendar's series were cut at ${maxEvents} events in all (limits.events). Ask for a shorter time.`
    if (this.events.length >= maxEvents) return crowded
    const maxSteps = Math.max(STEPS.assured, Math.min(STEPS.most, this.#spareSteps))
    const changes = changesOf(master, overrides)
    const isExcluded = exclusionsOf(master)
    const seen = new Set<number>()
    for (const slots of slotsOf(master, reach(this.window, master, changes), meter)) {
      for (const slot of slots) {
        if (this.pacer.due) await this.pacer.rest()
        if (seen.has(slot.start) || overrides.has(slot.start) || isExcluded(slot.start)) continue
        const { entry = master, shift = 0 } = changes.findLast(({ original }) => original <= slot.start) ?? {}
        const wall = entry.event.allDay ? startOfDay(slot.wall + shift) : slot.wall + shift
        const zone = master.event.allDay || entry.event.allDay ? entry.zone : master.zone
        const start = entry === master ? slot.start : toInstant(wall, zone)
        const end = endOf(wall, start, slot.length ?? entry.length, zone)
        if (!this.#overlaps(start, end)) continue
        if (seen.size >= maxOccurrences)
          return `${labelOf(master.event)} was cut at ${maxOccurrences} occurrences (limits.occurrences).`
        if (this.events.length >= maxEvents) return crowded
        seen.add(slot.start)
        const id = master.event.id && datedId(master.event.id, slot.start, master.event.allDay)
        this.events.push({ ...entry.event, id, start, end })
      }
      if (meter.steps > maxSteps) return `${labelOf(master.event)} was cut: its rule takes too long to work out.`
      if (this.pacer.due) await this.pacer.rest()
    }
    return undefined
  }

  /** An event that ends just as the window opens is in, since a filter's `after` is inclusive. */
  #overlaps(start: number, end: number | undefined): boolean {
    return start < this.window.to && (end ?? start) >= this.window.from
  }
}

function changesOf(master: Entry, overrides: Overrides): Change[] {
  const changes: Change[] = []
  for (const [original, [entry]] of overrides) {
    if (!entry?.changesLater || entry.wall === undefined || entry.event.start === undefined) continue
    const wall = master.event.allDay || entry.event.allDay ? entry.wall : toWall(entry.event.start, master.zone)
    changes.push({ original, entry, shift: wall - toWall(original, master.zone) })
  }
  return changes.sort((a, b) => a.original - b.original)
}

/** The wall times at which an occurrence that overlaps the window can have been due. */
function reach(window: Window, master: Entry, changes: readonly Change[]): Window {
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

/** RDATEs come first, since a period among them sets its occurrence's end. DTSTART counts even when it is off the rule. */
function* slotsOf(master: Entry, span: Window, meter: Meter): Generator<Slot[]> {
  const { wall: first = 0, zone, event } = master
  const slotAt = (wall: number): Slot => ({ wall, start: toInstant(wall, zone) })
  for (const { start: time, length } of master.added) {
    const start = startNamedBy(time, master)
    yield [{ wall: toWall(start, zone), start, length }]
  }
  yield [slotAt(first)]
  for (const written of master.rules) {
    // RFC 5545 §3.3.10: an all-day series ignores the parts that name a time of day.
    const rule = event.allDay ? { ...written, hours: [], minutes: [], seconds: [] } : written
    const last = lastStartOf(rule, master)
    for (const walls of expandRule(rule, first, { from: span.from, to: Math.min(span.to, last + DAY) }, meter)) {
      for (let at = 0; at === 0 || at < walls.length; at += 1000) {
        const slots = walls.slice(at, at + 1000).map((wall) => slotAt(event.allDay ? startOfDay(wall) : wall))
        yield slots.filter(({ start }) => start <= last)
      }
    }
  }
}

/** An UNTIL that is a bare date takes in the whole of that day. */
function lastStartOf({ until }: Rule, { event, zone, local }: Entry): number {
  if (!until) return Infinity
  if (event.allDay) return dayOf(until, local)
  return until.hasTime ? instantOf(until, zone) : toInstant(until.wall + DAY, zone) - 1
}
