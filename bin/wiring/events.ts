import { CalendarEvents } from '../../services/events/calendars/calendar-events.js'
import { SavedCalendars } from '../../services/events/calendars/saved-calendars.js'
import { Stamps } from '../../services/events/calendars/stamps.js'
import { MemoryBudget } from '../../services/events/memory-budget.js'
import { PromptResults } from '../../services/events/prompt-results.js'
import { Publisher } from '../../services/events/publishing/publisher.js'
import { Schedule } from '../../services/events/publishing/schedule.js'
import { QueryPreparer } from '../../services/events/query/prepare.js'
import { QueryRunner } from '../../services/events/query-runner.js'
import { AllowList } from '../../services/events/sources/allow-list.js'
import { LocalActors } from '../../services/events/sources/local-actors.js'
import { SourceCache } from '../../services/events/sources/source-cache.js'
import { SourceFetcher } from '../../services/events/sources/source-fetcher.js'
import { SourceLoader } from '../../services/events/sources/source-loader.js'
import { StoredSnapshots } from '../../services/events/sources/stored-snapshots.js'
import { Peers } from '../../services/federation/remote/peers.js'
import { SignedClient } from '../../services/federation/remote/signed-client.js'
import type { Core, Events, Federation } from '../../services/services.js'

export function wireEvents({ config, store, http, clock, logger, instance }: Core, federation: Federation): Events {
  const { actors, collections, iris, outbox } = federation
  // A separate client and `Peers`, since `events.allow` restricts calendar sources but not the rest of federation.
  const client = new SignedClient(new AllowList(config.events.allow).guard(http), clock, config)
  const fetcher = new SourceFetcher(http, new Peers(store, client, actors, clock, config), config)

  const budget = new MemoryBudget(config.limits)
  const stored = new StoredSnapshots(store, clock, logger)
  const remote = new SourceCache({ fetcher, clock, settings: config, stored, budget })
  budget.onPressure(() => remote.clear())
  const saved = new SavedCalendars(store, actors, config)
  const loader = new SourceLoader(remote, { saved, actors: new LocalActors(actors, collections, iris, config) })
  const preparer = new QueryPreparer(fetcher, saved, budget, config)
  const runner = new QueryRunner({ loader, budget, clock, settings: config, stamps: new Stamps(store, clock, logger) })

  const publisher = new Publisher({ store, clock, instance, iris, actors, outbox, saved, preparer, runner })
  const schedule = new Schedule(store, publisher, clock, logger, config.events.ttl)
  saved.onPublishing = () => schedule.wake()
  const promptResults = new PromptResults(runner, clock, logger)
  const calendarEvents = new CalendarEvents({ store, clock, saved, preparer, runner })
  return { saved, preparer, promptResults, runner, publisher, calendarEvents, workers: [schedule] }
}
