import type { Directory } from '../../services/federation/actors/directory.js'
import type { Core, Events, Federation, Sites } from '../../services/services.js'
import type { PageRenderer } from '../pages/page-renderer.js'
import type { CalendarCards } from '../pages/social/calendar-cards.js'
import type { BearerAuth } from './bearer-auth.js'
import type { RateLimit } from './rate-limit.js'

/** What the server's resources get as their `context`. Pages read through it as a stranger does, and fetch nothing. */
export interface ServerContext extends Core, Federation, Events {
  site: PageRenderer
  sites: Sites
  auth: BearerAuth
  rateLimit: RateLimit
  calendarCards: CalendarCards
  directory: Directory
  version: string
}
