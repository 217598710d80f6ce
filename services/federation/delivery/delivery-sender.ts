import { LRUCache } from 'lru-cache'
import type { Logger } from '../../logging/logger.js'
import { FetchFailure } from '../../net/fetch-failure.js'
import { optionally, Refusal, ServerFailure } from '../../refusal.js'
import type { Store } from '../../store/store.js'
import { isCancelled } from '../../store/transport/cancellation.js'
import { messageOf } from '../../store/transport/deliveries.js'
import type { Delivery } from '../../store/transport/tables.js'
import { actorsWithInbox } from '../../store/transport/withdrawal.js'
import type { Clock } from '../../time/clock.js'
import { endAllFollows } from '../relations/follows.js'
import type { Peers } from '../remote/peers.js'
import type { RemoteActor } from '../remote/remote-actor.js'
import type { SignedClient } from '../remote/signed-client.js'
import type { Signer, Signers } from '../signatures/signer.js'
import { classifyStatus, type Failure, retryAfter } from './retries.js'

export type Outcome =
  { kind: 'done' } | { kind: 'found'; inbox: string; sharedInbox: string } | ({ kind: 'failure' } & Failure)

const NO_INBOX = new Set([404, 405, 410, 501])
/** Of the actors behind an inbox that is gone, so many are looked up at once. The rest are with their next delivery. */
const LOOKED_UP_AT_ONCE = 5

interface LoadedMessage {
  body: Buffer
  signer: Signer
}

/** Makes one attempt at one delivery. */
export class DeliverySender {
  /** A message goes to many inboxes in a row. After a failure it is read again, since its post may have been edited. */
  private readonly messages = new LRUCache<number, Promise<LoadedMessage>>({
    max: 16,
    memoMethod: (message) => this.load(message),
  })

  constructor(
    private readonly store: Store,
    private readonly client: SignedClient,
    private readonly peers: Peers,
    private readonly signers: Signers,
    private readonly clock: Clock,
    private readonly logger: Logger,
  ) {}

  /** Never rejects. */
  async attempt(delivery: Delivery, signal: AbortSignal): Promise<Outcome> {
    try {
      if (await isCancelled(this.store, delivery)) return { kind: 'done' }
      return await (delivery.kind === 'inbox' ? this.post(delivery, signal) : this.findInbox(delivery.address))
    } catch (error) {
      this.messages.delete(delivery.message)
      if (error instanceof Refusal) {
        const isAddressWrong = error instanceof FetchFailure
        return { kind: 'failure', error: error.message, verdict: classifyRefusal(error), isAddressWrong }
      }
      if (!signal.aborted) this.logger.error({ err: error }, 'A delivery broke off')
      return { kind: 'failure', error: 'An error on this server: see its log', verdict: 'failed' }
    }
  }

  private async post({ message, address, error }: Delivery, signal: AbortSignal): Promise<Outcome> {
    const { body, signer } = await this.messages.memo(message, { forceRefresh: error !== null })
    if (body.length === 0) return { kind: 'done' }
    const response = await this.client.post(address, body, signer, signal)
    if (response.status >= 200 && response.status < 300) return { kind: 'done' }
    if (response.status === 410) await this.lookUpActorsAt(address)
    return {
      kind: 'failure',
      error: `The inbox answered ${response.status}`,
      verdict: classifyStatus(response.status),
      isAddressWrong: NO_INBOX.has(response.status),
      notBefore: retryAfter(response.header('retry-after'), this.clock.now()),
    }
  }

  private async findInbox(iri: string): Promise<Outcome> {
    try {
      const { inbox, sharedInbox = inbox } = await this.endingFollowsIfGone(iri, this.peers.actor(iri))
      return { kind: 'found', inbox, sharedInbox }
    } catch (error) {
      // A reply often has a remote followers collection in `cc`. Delivering to that is its own server's job.
      if (error instanceof Refusal && error.kind === 'invalid') return { kind: 'done' }
      throw error
    }
  }

  private async lookUpActorsAt(inbox: string): Promise<void> {
    const actors: string[] = []
    for await (const { iri } of actorsWithInbox(this.store, [inbox])) actors.push(iri)
    const lookUp = (iri: string): Promise<unknown> => optionally(this.endingFollowsIfGone(iri, this.peers.refresh(iri)))
    await Promise.all(actors.slice(0, LOOKED_UP_AT_ONCE).map(lookUp))
  }

  /** An actor that answers 410 was deleted, though we missed its Delete. A 404 may be a passing mistake. */
  private async endingFollowsIfGone(iri: string, lookUp: Promise<RemoteActor>): Promise<RemoteActor> {
    try {
      return await lookUp
    } catch (error) {
      if (error instanceof Refusal && error.kind === 'gone') {
        await this.store.write(async (transaction) => {
          await transaction.lock('federation')
          await endAllFollows(transaction, iri)
        })
      }
      throw error
    }
  }

  private async load(message: number): Promise<LoadedMessage> {
    const { sender, body } = await messageOf(this.store, message)
    return { body: Buffer.from(body), signer: await this.signers.signer(sender) }
  }
}

function classifyRefusal(refusal: Refusal): Failure['verdict'] {
  if (refusal instanceof FetchFailure) {
    if (refusal.fault === 'timeout') return 'unanswered'
    if (refusal.isTemporary) return 'down'
    return refusal.fault === 'url' || refusal.fault === 'address' ? 'refused' : 'failed'
  }
  if (refusal instanceof ServerFailure || refusal.kind === 'unavailable') return 'down'
  return refusal.kind === 'forbidden' ? 'failed' : 'refused'
}
