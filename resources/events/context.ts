import type { Clock } from '../../services/clock.js'
import type { Config } from '../../services/config/config.js'
import type { SavedCalendars } from '../../services/events/calendars/saved-calendars.js'
import type { Questions } from '../../services/events/questions.js'
import type { Results } from '../../services/events/results.js'
import type { Iris } from '../../services/federation/iris.js'
import type { ActorContext } from '../activitypub/actor-resource.js'
import type { RateLimit } from '../operations/rate-limit.js'
import type { Site } from '../pages/site.js'

export interface EventsContext extends ActorContext {
  config: Config
  clock: Clock
  iris: Iris
  site: Site
  rateLimit: RateLimit
  saved: SavedCalendars
  questions: Questions
  results: Results
}
