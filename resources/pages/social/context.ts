import type { Config } from '../../../services/config/config.js'
import type { Actors } from '../../../services/federation/actors/actors.js'
import type { Collections } from '../../../services/federation/documents/collections.js'
import type { Documents } from '../../../services/federation/documents/documents.js'
import type { Iris } from '../../../services/federation/iris.js'
import type { Peers } from '../../../services/federation/remote/peers.js'
import type { PageRenderer } from '../page-renderer.js'
import type { CalendarCards } from './calendar-cards.js'

/** What the pages of actors and posts read from. They read as a stranger does, and fetch nothing. */
export interface SocialContext {
  config: Pick<Config, 'events'>
  site: PageRenderer
  iris: Iris
  actors: Actors
  documents: Documents
  collections: Collections
  peers: Pick<Peers, 'known'>
  calendarCards: CalendarCards
}
