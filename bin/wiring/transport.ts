import { DeliveryQueue } from '../../services/federation/delivery/delivery-queue.js'
import { DeliverySender } from '../../services/federation/delivery/delivery-sender.js'
import { DeliveryWorker } from '../../services/federation/delivery/delivery-worker.js'
import { Peers } from '../../services/federation/remote/peers.js'
import { RequestVerifier } from '../../services/federation/remote/request-verifier.js'
import { SignedClient } from '../../services/federation/remote/signed-client.js'
import type { Signers } from '../../services/federation/signatures/signer.js'
import type { Core } from './core.js'

export interface Transport {
  peers: Peers
  verifier: RequestVerifier
  deliveries: DeliveryQueue
  worker: DeliveryWorker
}

/** Builds the services that speak with other servers. */
export function createTransport({ config, store, http, clock, logger }: Core, signers: Signers): Transport {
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
