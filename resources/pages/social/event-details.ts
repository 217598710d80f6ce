import type { Event } from '../../../services/events/event.js'
import { readActivityPub } from '../../../services/events/readers/activitypub.js'
import { type AsObject, hasType } from '../../../services/federation/vocabulary/document.js'
import { END_OF_TIME } from '../../../services/time/zone.js'
import { eventDetails } from '../calendar/event-values.js'
import type { PageContext } from '../page-context.js'
import type { Values } from '../rendering/fill.js'

export async function eventOf({ config }: PageContext, document: AsObject): Promise<Event | undefined> {
  if (!hasType(document, 'Event')) return undefined
  const calendar = await readActivityPub([document], { channel: {}, timeZone: config.events.time_zone })
  return (await calendar.events({ from: 0, to: END_OF_TIME })).events[0]
}

/** A posted event's times are shown in its own zone, if it has one. */
export function postedEventDetails({ config, locale }: PageContext, event: Event): Values[string] {
  return eventDetails(event, event.timeZone ?? config.events.time_zone, locale)
}
