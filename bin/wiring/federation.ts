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
import { createTransport, type Transport } from './transport.js'

export interface Federation extends Omit<Transport, 'worker'> {
  iris: Iris
  actors: Actors
  profiles: Profiles
  documents: Documents
  collections: Collections
  outbox: Outbox
  inbox: Inbox
  remoteReader: RemoteReader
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
  const documents = new Documents(store)
  return {
    ...transport,
    iris,
    actors,
    tokens,
    profiles: new Profiles(store, iris, outbox),
    documents,
    collections: new Collections(store, documents),
    outbox,
    inbox: new Inbox({ ...lookups, outbox, dispatch, quota: new StrangerQuota(iris), verifier: transport.verifier }),
    remoteReader: new RemoteReader(lookups),
    relations: new Relations(lookups, outbox),
    composer: new Composer(lookups),
    workers: [worker, outbox.finisher],
  }
}
