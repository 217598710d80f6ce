import type { Pacer } from '../../../concurrency/pacer.js'
import { startOfDay, toInstant } from '../../../time/zone.js'
import type { Event, Window } from '../../event.js'
import type { StepCounter } from '../../recurrence/expand-rule.js'
import { datedId } from '../listed-calendar.js'
import { labelOf } from '../warnings.js'
import { exclusionsOf, type Overrides, type UidGroup } from './revisions.js'
import { type Change, changeAt, changesOf, searchSpan, slotsOf } from './series.js'
import { type Entry, endOf } from './vevent.js'
import { asMeant } from './whole-days.js'

/** Each series may take `assured` steps. Beyond that, up to `most`, it uses the `spare` steps of the whole file. */
const STEPS = { assured: 5000, most: 2_000_000, spare: 20_000_000 }

export interface Limits {
  /** Of one series. */
  maxOccurrences: number
  /** Of all series together. */
  maxEvents: number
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

  async add({ series, overrides, moved }: UidGroup): Promise<void> {
    for (const event of moved) if (this.#overlaps(event.start ?? 0, event.end)) this.events.push(event)
    for (const master of series) {
      const counter = { steps: 0 }
      const problem = await this.#expand(
        master,
        overrides,
        master === series[0] ? changesOf(master, overrides) : [],
        counter,
      )
      if (problem) this.warn(problem)
      this.#spareSteps -= Math.max(0, counter.steps - STEPS.assured)
      if (this.pacer.shouldYield) await this.pacer.yield()
    }
  }

  /** Adds one series' occurrences, and says why if it had to stop early. */
  async #expand(
    master: Entry,
    overrides: Overrides,
    changes: readonly Change[],
    counter: StepCounter,
  ): Promise<string | undefined> {
    const { maxOccurrences, maxEvents } = this.limits
    const crowded = `The calendar's series were cut at ${maxEvents} events in all (limits.events). Ask for a shorter time.`
    if (this.events.length >= maxEvents) return crowded
    const maxSteps = Math.max(STEPS.assured, Math.min(STEPS.most, this.#spareSteps))
    const isExcluded = exclusionsOf(master)
    const seen = new Set<number>()
    for (const slots of slotsOf(master, searchSpan(this.window, master, changes), counter)) {
      for (const slot of slots) {
        if (this.pacer.shouldYield) await this.pacer.yield()
        if (seen.has(slot.start) || overrides.has(slot.start) || isExcluded(slot.start)) continue
        const { entry = master, shift = 0 } = changeAt(changes, slot.start) ?? {}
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
        this.events.push(asMeant(entry, { ...entry.event, id, start, end }))
      }
      if (counter.steps > maxSteps) return `${labelOf(master.event)} was cut: its rule takes too long to work out.`
      if (this.pacer.shouldYield) await this.pacer.yield()
    }
    return undefined
  }

  /** An event that ends just as the window opens is in, since a filter's `after` is inclusive. */
  #overlaps(start: number, end: number | undefined): boolean {
    return start < this.window.to && (end ?? start) >= this.window.from
  }
}
