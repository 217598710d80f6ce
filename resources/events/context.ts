import type { Config } from '../../services/config/config.js'
import type { SavedCalendars } from '../../services/events/calendars/saved-calendars.js'
import type { QueryPreparer } from '../../services/events/query/prepare.js'
import type { QueryRunner } from '../../services/events/query-runner.js'
import type { Iris } from '../../services/federation/iris.js'
import type { Clock } from '../../services/time/clock.js'
import type { PageRenderer } from '../pages/page-renderer.js'
import type { ActorContext } from '../shared/actor-resource.js'

export interface EventsContext extends ActorContext {
  config: Config
  clock: Clock
  iris: Iris
  site: PageRenderer
  saved: SavedCalendars
  preparer: QueryPreparer
  runner: QueryRunner
}
