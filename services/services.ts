import type { Moderation } from './authoring/moderation.js'
import type { PostAuthoring } from './authoring/posts.js'
import type { ProfileAuthoring } from './authoring/profiles.js'
import type { Reactions } from './authoring/reactions.js'
import type { Uploads } from './authoring/uploads.js'
import type { Config } from './config/config.js'
import type { CalendarEvents } from './events/calendars/calendar-events.js'
import type { SavedCalendars } from './events/calendars/saved-calendars.js'
import type { PromptResults } from './events/prompt-results.js'
import type { Publisher } from './events/publishing/publisher.js'
import type { QueryPreparer } from './events/query/prepare.js'
import type { QueryRunner } from './events/query-runner.js'
import type { Actors } from './federation/actors/actors.js'
import type { Profiles } from './federation/actors/profiles.js'
import type { Tokens } from './federation/actors/tokens.js'
import type { DeliveryQueue } from './federation/delivery/delivery-queue.js'
import type { Collections } from './federation/documents/collections.js'
import type { Documents } from './federation/documents/documents.js'
import type { Inbox } from './federation/inbox/inbox.js'
import type { Iris } from './federation/iris.js'
import type { Composer } from './federation/outbox/composer.js'
import type { Outbox } from './federation/outbox/outbox.js'
import type { Relations } from './federation/relations/relations.js'
import type { Peers } from './federation/remote/peers.js'
import type { RemoteReader } from './federation/remote/remote-reader.js'
import type { RequestVerifier } from './federation/remote/request-verifier.js'
import type { Instance } from './instance.js'
import type { Logger } from './logging/logger.js'
import type { MediaLibrary } from './media/media-library.js'
import type { HttpClient } from './net/http-client.js'
import type { InboxReader } from './reading/inbox-reader.js'
import type { Mentions } from './reading/mentions.js'
import type { SiteFiles } from './sites/publishing/site-files.js'
import type { SitePublisher } from './sites/publishing/site-publisher.js'
import type { Store } from './store/store.js'
import type { Clock } from './time/clock.js'

/** Everything that the server knows and does. Commands use the same, so they work whether or not it runs. */
export interface Services extends Core {
  federation: Federation
  media: Media
  events: Events
  sites: Sites
  authoring: Authoring
  reading: { inbox: InboxReader; mentions: Mentions }
  workers: Worker[]
  close(): Promise<void>
}

/** What every area's services are built from. */
export interface Core {
  config: Config
  store: Store
  http: HttpClient
  clock: Clock
  logger: Logger
  instance: Instance
}

/** Work that a server does in the background. Commands start none. */
export interface Worker {
  start(): void
  stop(): Promise<void>
}

/** The services that speak with other servers. */
export interface Transport {
  peers: Peers
  verifier: RequestVerifier
  deliveries: DeliveryQueue
}

export interface Federation extends Transport {
  iris: Iris
  actors: Actors
  tokens: Tokens
  profiles: Profiles
  documents: Documents
  collections: Collections
  outbox: Outbox
  inbox: Inbox
  remoteReader: RemoteReader
  relations: Relations
  composer: Composer
  workers: Worker[]
}

export interface Authoring {
  posts: PostAuthoring
  profiles: ProfileAuthoring
  reactions: Reactions
  moderation: Moderation
  uploads: Uploads
}

export interface Media {
  /** There is none without `media_path`. */
  library?: MediaLibrary
  workers: Worker[]
}

export interface Sites {
  files: SiteFiles
  publisher: SitePublisher
}

export interface Events {
  saved: SavedCalendars
  preparer: QueryPreparer
  promptResults: PromptResults
  runner: QueryRunner
  publisher: Publisher
  calendarEvents: CalendarEvents
  workers: Worker[]
}
