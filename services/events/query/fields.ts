import type { Event } from '../event.js'

/** The texts of an event that a filter can test, by the name of the filter's element. */
export const TEXT_FIELDS = {
  keywords: (event) => event.keywords,
  speakers: (event) => event.speakers,
  organizers: (event) => event.organizers,
  title: (event) => [event.title],
  description: (event) => [event.description],
  location: (event) => [event.location?.name],
  type: (event) => [event.type],
  level: (event) => [event.level],
  audience: (event) => [event.audience],
} satisfies Record<string, (event: Event) => readonly (string | undefined)[]>
