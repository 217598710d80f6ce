import type { Application } from '../../lib/index.js'
import { CalendarDefinition } from '../../resources/events/calendar-definition.js'
import { CalendarResult } from '../../resources/events/calendar-result.js'
import type { EventsContext } from '../../resources/events/context.js'
import { EventQuery } from '../../resources/events/event-query.js'
import { Home } from '../../resources/pages/home.js'
import type { Site } from '../../resources/pages/page-renderer.js'
import { CalendarCards } from '../../resources/pages/social/calendar-cards.js'
import { SavedCalendars } from '../../services/events/calendars/saved-calendars.js'
import { PublicSources } from '../../services/events/publishing/public-sources.js'
import { Questions } from '../../services/events/query/prepare.js'
import { Results } from '../../services/events/query-runner.js'
import { Downloader } from '../../services/events/sources/downloader.js'
import { LocalActors } from '../../services/events/sources/local-actors.js'
import { RemoteSources } from '../../services/events/sources/source-cache.js'
import { Copier } from '../../services/events/sources/source-fetcher.js'
import { StoredCopies } from '../../services/events/sources/stored-copies.js'
import { Peers } from '../../services/federation/remote/peers.js'
import { SignedClient } from '../../services/federation/remote/signed-client.js'
import type { Core } from './core.js'
import type { Federation } from './federation.js'
import { type Publishing, wirePublishing } from './publishing.js'
import type { Services } from './services.js'

export interface Events extends Omit<EventsContext, 'site'>, Publishing {}

export function wireEvents(core: Core, federation: Federation): Events {
  const { config, store, http, clock, logger, rateLimit } = core
  const { actors, logins, collections, iris } = federation
  const downloader = new Downloader(http, config)
  // Peers of their own, since `events.allow` binds what is fetched for a calendar and not federation at large.
  const signers = { instance: () => actors.signer(), of: (iri: string) => actors.signer(iri) }
  const peers = new Peers(store, new SignedClient(downloader.http, clock, config), signers, clock, config)
  const copies = new StoredCopies(store, clock, logger)
  const copier = new Copier(downloader, peers, config)
  const remote = new RemoteSources(copier, clock, config, copies)
  const saved = new SavedCalendars(store, config)
  const results = new Results(clock, config)
  const sources = { downloader, remote, saved, actors: new LocalActors(actors, collections, iris, config) }
  const { room } = results
  room.spare(() => remote.forget())
  const afresh = (): Pick<Events, 'questions' | 'results'> => {
    const results = new Results(clock, config, room)
    const remote = new PublicSources(copier, clock, config, copies)
    return { questions: new Questions({ ...sources, remote }, results, config), results }
  }
  return {
    config,
    clock,
    iris,
    actors,
    logins,
    rateLimit,
    saved,
    results,
    questions: new Questions(sources, results, config),
    ...wirePublishing(core, federation, saved, afresh),
  }
}

export function routeEvents(app: Application, services: Services, site: Site): void {
  const events: EventsContext = { ...services.events, site }
  app
    .route('/', Home, { ...services.federation, ...events, calendarCards: new CalendarCards(events.saved) })
    .route('/events', EventQuery, events)
    .route('/calendars/:name/:file', CalendarResult, events)
    .route('/calendars/:name/:file.query', CalendarDefinition, events)
}
