import type { SavedCalendars } from '../../services/events/calendars/saved-calendars.js'
import { Publisher } from '../../services/events/publishing/publisher.js'
import { Schedule } from '../../services/events/publishing/schedule.js'
import type { Questions } from '../../services/events/questions.js'
import type { Core, Worker } from './core.js'
import type { Federation } from './federation.js'

export interface Publishing {
  publisher: Publisher
  workers: Worker[]
}

/** What `newQuestions` gives remembers nothing yet, so it revalidates each source's stored copy, whatever its ttl. */
export function wirePublishing(
  { config, store, clock, logger }: Core,
  { iris, actors, outbox }: Federation,
  saved: SavedCalendars,
  newQuestions: () => Questions,
): Publishing {
  const publisher = new Publisher({
    store,
    clock,
    config,
    iris,
    actors,
    outbox,
    saved,
    askAfresh: (calendar) => newQuestions().ofSaved(calendar),
  })
  const schedule = new Schedule(store, publisher, clock, logger, config.events.ttl)
  saved.onPublishing = () => schedule.wake()
  return { publisher, workers: [schedule] }
}
