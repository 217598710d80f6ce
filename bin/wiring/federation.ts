import type { Application } from '../../lib/index.js'
import { Featured, Followers, Following, Liked } from '../../resources/activitypub/actor-collections.js'
import type { FederationContext } from '../../resources/activitypub/context.js'
import { ActorInbox, SharedInbox } from '../../resources/activitypub/inboxes.js'
import { InstanceActor } from '../../resources/activitypub/instance-actor.js'
import { ActorOutbox } from '../../resources/activitypub/outbox.js'
import { Profile } from '../../resources/activitypub/profile.js'
import { ActorProxy } from '../../resources/activitypub/proxy.js'
import { PublicTimeline } from '../../resources/activitypub/public-timeline.js'
import { Likes, PostedActivity, PostedObject, Replies, Shares } from '../../resources/activitypub/stored-documents.js'
import type { Site } from '../../resources/pages/page-renderer.js'
import { CalendarCards } from '../../resources/pages/social/calendar-cards.js'
import { Logins } from '../../resources/shared/bearer-auth.js'
import { Actors } from '../../services/federation/actors/actors.js'
import { Profiles } from '../../services/federation/actors/profiles.js'
import { Tokens } from '../../services/federation/actors/tokens.js'
import { Dispatch } from '../../services/federation/delivery/dispatch.js'
import { Collections } from '../../services/federation/documents/collections.js'
import { Documents } from '../../services/federation/documents/documents.js'
import { Inbox } from '../../services/federation/inbox/inbox.js'
import { StrangerQuota } from '../../services/federation/inbox/stranger-quota.js'
import { Iris } from '../../services/federation/iris.js'
import { Composer } from '../../services/federation/outbox/composer.js'
import { Outbox } from '../../services/federation/outbox/outbox.js'
import { Relations } from '../../services/federation/relations/relations.js'
import { RemoteReader } from '../../services/federation/remote/remote-reader.js'
import type { Core, Worker } from './core.js'
import { wireIssuer } from './issuer.js'
import type { Services } from './services.js'
import { createTransport, type Transport } from './transport.js'

export interface Federation
  extends Omit<FederationContext, 'site' | 'calendarCards' | 'peers'>,
    Omit<Transport, 'worker'> {
  tokens: Tokens
  relations: Relations
  composer: Composer
  workers: Worker[]
}

export function wireFederation(core: Core): Federation {
  const { config, store, clock, logger } = core
  const iris = new Iris(config)
  const actors = new Actors(store, iris, clock)
  const tokens = new Tokens(store, actors, clock)
  const { worker, ...transport } = createTransport(core, {
    instance: () => actors.signer(),
    of: (iri) => actors.signer(iri),
  })
  const lookups = { store, iris, actors, peers: transport.peers }
  const dispatch = new Dispatch(transport.deliveries)
  const outbox = new Outbox({
    ...lookups,
    dispatch,
    clock,
    logger,
    allowsRepeatedAnnounce: config.allow_multiple_announcements,
    documentBytes: config.limits.document_bytes,
  })
  const issuer = wireIssuer(config)
  const documents = new Documents(store)
  return {
    ...transport,
    config,
    iris,
    actors,
    tokens,
    logins: new Logins(actors, tokens, issuer, core.rateLimit),
    profiles: new Profiles(store, iris, outbox),
    documents,
    collections: new Collections(store, documents),
    outbox,
    inbox: new Inbox({ ...lookups, outbox, dispatch, quota: new StrangerQuota(iris) }),
    remoteReader: new RemoteReader(lookups),
    relations: new Relations(lookups, outbox),
    composer: new Composer(lookups),
    workers: [worker, outbox.finisher, ...(issuer ? [issuer] : [])],
  }
}

export function routeFederation(app: Application, services: Services, site: Site): void {
  const calendarCards = new CalendarCards(services.events.saved)
  const federation: FederationContext = { ...services.federation, calendarCards, site }
  app
    .route('/actor', InstanceActor, federation)
    .route('/inbox', SharedInbox, federation)
    .route('/public', PublicTimeline, federation)
    .route('/actors/:name', Profile, federation)
    .route('/actors/:name/inbox', ActorInbox, federation)
    .route('/actors/:name/outbox', ActorOutbox, federation)
    .route('/actors/:name/followers', Followers, federation)
    .route('/actors/:name/following', Following, federation)
    .route('/actors/:name/liked', Liked, federation)
    .route('/actors/:name/featured', Featured, federation)
    .route('/actors/:name/proxy', ActorProxy, federation)
    .route('/actors/:name/outbox/:id', PostedActivity, federation)
    .route('/actors/:name/objects/:id', PostedObject, federation)
    .route('/actors/:name/objects/:id,likes', Likes, federation)
    .route('/actors/:name/objects/:id,shares', Shares, federation)
    .route('/actors/:name/objects/:id,replies', Replies, federation)
}
