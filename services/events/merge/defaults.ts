import type { Event } from '../event.js'

/** The event's own value wins, and lists are joined. Dates, and what tells one event from another, have no default. */
export function withDefaults(event: Event, defaults: Partial<Event>): Event {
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
