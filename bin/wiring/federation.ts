import { Actors } from '../../services/federation/actors/actors.js'
import { Profiles } from '../../services/federation/actors/profiles.js'
import { Tokens } from '../../services/federation/actors/tokens.js'
import { DeliveryQueue } from '../../services/federation/delivery/delivery-queue.js'
import { DeliverySender } from '../../services/federation/delivery/delivery-sender.js'
import { DeliveryWorker } from '../../services/federation/delivery/delivery-worker.js'
import { Dispatch } from '../../services/federation/delivery/dispatch.js'
import { Collections } from '../../services/federation/documents/collections.js'
import { Documents } from '../../services/federation/documents/documents.js'
import { Inbox } from '../../services/federation/inbox/inbox.js'
import { StrangerQuota } from '../../services/federation/inbox/stranger-quota.js'
import { Iris } from '../../services/federation/iris.js'
import { Composer } from '../../services/federation/outbox/composer.js'
import { Outbox } from '../../services/federation/outbox/outbox.js'
import { Relations } from '../../services/federation/relations/relations.js'
import { Peers } from '../../services/federation/remote/peers.js'
import { RemoteReader } from '../../services/federation/remote/remote-reader.js'
import { RequestVerifier } from '../../services/federation/remote/request-verifier.js'
import { SignedClient } from '../../services/federation/remote/signed-client.js'
import type { Signers } from '../../services/federation/signatures/signer.js'
import type { Core, Federation, Transport } from '../../services/services.js'

export function wireFederation(core: Core): Federation {
  const { config, store, clock, logger } = core
  const iris = new Iris(config)
  const actors = new Actors(store, iris, clock)
  const tokens = new Tokens(store, actors, clock)
  const { worker, ...transport } = createTransport(core, actors)
  const lookups = { store, iris, actors, peers: transport.peers }
  const dispatch = new Dispatch(transport.deliveries)
  const composer = new Composer(lookups)
  const outbox = new Outbox({
    ...lookups,
    dispatch,
    composer,
    clock,
    logger,
    allowsRepeatedAnnounce: config.allow_multiple_announcements,
    documentBytes: config.limits.document_bytes,
  })
  const documents = new Documents(store)
  const quota = new StrangerQuota(iris)
  const inbox = new Inbox({ ...lookups, outbox, dispatch, quota, verifier: transport.verifier, clock, logger })
  return {
    ...transport,
    iris,
    actors,
    tokens,
    profiles: new Profiles(store, iris, outbox),
    documents,
    collections: new Collections(store, documents),
    outbox,
    inbox,
    remoteReader: new RemoteReader(lookups),
    relations: new Relations(lookups, outbox),
    composer,
    workers: [worker, outbox.finisher, inbox.rechecks],
  }
}

export function createTransport(
  { config, store, http, clock, logger }: Core,
  signers: Signers,
): Transport & { worker: DeliveryWorker } {
  const client = new SignedClient(http, clock, config)
  const peers = new Peers(store, client, signers, clock, config)
  const worker = new DeliveryWorker(
    store,
    new DeliverySender(store, client, peers, signers, clock, logger),
    clock,
    logger,
  )
  return {
    peers,
    verifier: new RequestVerifier(store, peers, clock, config.root_iri),
    deliveries: new DeliveryQueue(store, clock, () => worker.wake()),
    worker,
  }
}
