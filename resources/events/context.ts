import type { Config } from '../../services/config/config.js'
import type { SavedCalendars } from '../../services/events/calendars/saved-calendars.js'
import type { Questions } from '../../services/events/query/prepare.js'
import type { Results } from '../../services/events/query-runner.js'
import type { Iris } from '../../services/federation/iris.js'
import type { Clock } from '../../services/time/clock.js'
import type { Site } from '../pages/page-renderer.js'
import type { ActorContext } from '../shared/actor-resource.js'
import type { RateLimit } from '../shared/rate-limit.js'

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
