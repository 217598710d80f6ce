import { isDeepStrictEqual } from 'node:util'
import type { Event } from './event.js'

// Readers correct what untidy sources say. An event remembers the values that it had before, and its id is made
// from those, so that a new kind of correction changes no subscriber's UID and sends followers nothing.

/** The event with these corrections. */
export function corrected(event: Event, corrections: Partial<Event>): Event {
  // The keys of a Partial<Event> are those of an Event.
  const names = Object.keys(corrections) as (keyof Event)[]
  const changed = names.filter((name) => !isDeepStrictEqual(event[name], corrections[name]))
  if (changed.length === 0) return event
  const before = Object.fromEntries(changed.map((name) => [name, event[name]]))
  return { ...event, ...corrections, uncorrected: { ...before, ...event.uncorrected } }
}

/** The event as its source literally gives it. */
export function uncorrected(event: Event): Event {
  return event.uncorrected ? { ...event, ...event.uncorrected, id: event.id, uncorrected: undefined } : event
}
