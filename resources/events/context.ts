import type { Config } from '../../services/config/config.js'
import type { SavedCalendars } from '../../services/events/calendars/saved-calendars.js'
import type { Questions } from '../../services/events/questions.js'
import type { Results } from '../../services/events/results.js'
import type { ActorContext } from '../activitypub/actor-resource.js'

export interface EventsContext extends ActorContext {
  config: Config
  saved: SavedCalendars
  questions: Questions
  results: Results
}
