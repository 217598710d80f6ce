import type { Zone } from '../../time/zone.js'
import { toInstant } from '../../time/zone.js'
import type { Event } from '../event.js'
import type { Bound, Condition } from '../query/query.js'

/** Tests events against a filter's conditions at one moment, and notes for how long its answers hold. */
export class EventFilter {
  /** The first time at which a bound such as `now-2h` moves past an event that was tested. */
  holdsUntil = Infinity

  constructor(
    private readonly now: number,
    private readonly zone: Zone,
  ) {}

  passes(event: Event, conditions: readonly Condition[]): boolean {
    for (const condition of conditions) if (!this.meets(event, condition)) return false
    return true
  }

  /** Whether a `<not>` is among the reasons that an event fails. */
  hides(event: Event, conditions: readonly Condition[]): boolean {
    return conditions.some(
      (one) =>
        'conditions' in one && !this.meets(event, one) && (one.kind === 'not' || this.hides(event, one.conditions)),
    )
  }

  private meets(event: Event, condition: Condition): boolean {
    switch (condition.kind) {
      case 'and':
        return this.passes(event, condition.conditions)
      case 'not':
        return !this.passes(event, condition.conditions)
      case 'or':
        return condition.conditions.some((one) => this.meets(event, one))
      case 'text':
        return condition.values(event).some((value) => value !== undefined && condition.pattern(value))
      default: {
        const { kind, after, before } = condition
        const time = kind === 'start' ? startOf(event, this.zone) : this.lastMoment(event)
        return time === undefined || ((!after || this.reaches(time, after)) && (!before || !this.reaches(time, before)))
      }
    }
  }

  /** A whole day is over before midnight, and so does not reach into the next. */
  private lastMoment(event: Event): number | undefined {
    const end = endOf(event, this.zone)
    return end !== undefined && event.allDay && event.end !== undefined ? end - 1 : end
  }

  private reaches(time: number, bound: Bound): boolean {
    if (!bound.fromNow) return time >= bound.time
    const lastMoment = time - bound.time
    if (lastMoment < this.now) return false
    this.holdsUntil = Math.min(this.holdsUntil, lastMoment + 1)
    return true
  }
}

/** When an event starts, for filtering and ordering. A whole day starts at the zone's midnight. */
export function startOf(event: Event, zone: Zone): number | undefined {
  if (event.start === undefined) return event.published
  return event.allDay ? toInstant(event.start, zone) : event.start
}

export function endOf(event: Event, zone: Zone): number | undefined {
  if (event.end === undefined) return startOf(event, zone)
  return event.allDay ? toInstant(event.end, zone) : event.end
}
