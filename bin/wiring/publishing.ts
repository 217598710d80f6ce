import type { SavedCalendars } from '../../services/events/calendars/saved-calendars.js'
import { Publisher, type PublisherParts } from '../../services/events/publishing/publisher.js'
import { Schedule } from '../../services/events/publishing/schedule.js'
import type { Core, Worker } from './core.js'
import type { Federation } from './federation.js'

export interface Publishing {
  publisher: Publisher
  workers: Worker[]
}

export function wirePublishing(
  { config, store, clock, logger }: Core,
  { iris, actors, outbox }: Federation,
  saved: SavedCalendars,
  afresh: PublisherParts['afresh'],
): Publishing {
  const publisher = new Publisher({ store, clock, iris, actors, outbox, saved, afresh })
  const schedule = new Schedule(store, publisher, clock, logger, config.events.ttl)
  saved.onPublishing = () => schedule.wake()
  return { publisher, workers: [schedule] }
}
