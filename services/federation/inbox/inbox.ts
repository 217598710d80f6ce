import type { Logger } from '../../logging/logger.js'
import { optionally, Refusal } from '../../refusal.js'
import type { Store } from '../../store/store.js'
import type { Clock } from '../../time/clock.js'
import type { Lookups, WriteContext } from '../activities/rules.js'
import type { LocalActor } from '../actors/actors.js'
import type { Dispatch } from '../delivery/dispatch.js'
import { namedReaders, reachesFollowers } from '../documents/audience.js'
import { actorPart } from '../iris.js'
import type { Outbox } from '../outbox/outbox.js'
import { checkedActor } from '../ownership/owners.js'
import { followersOf } from '../relations/follows.js'
import type { RemoteActor } from '../remote/remote-actor.js'
import type { RequestVerifier } from '../remote/request-verifier.js'
import type { ReceivedRequest } from '../signatures/scheme.js'
import { type AsObject, hasType, idOf, isObject, objectsOf } from '../vocabulary/document.js'
import { readDocument } from '../vocabulary/read-document.js'
import { Admission } from './admission.js'
import { storeUnlessDuplicate } from './duplicates.js'
import { fromOrigin, type OnCachedCopy, type VerifiedActivity } from './forwarded.js'
import { eraseRemoved, fromMember, relayedIn, removedByModerator } from './groups.js'
import { checkIncoming } from './incoming-activity.js'
import { Rechecks } from './rechecks.js'
import type { StrangerQuota } from './stranger-quota.js'

/** An activity that another server posted, with a valid signature. */
export interface Envelope {
  activity: AsObject
  signer: RemoteActor
  /** Whose inbox it came to. The shared inbox is nobody's. */
  recipient?: LocalActor
  /** The JSON as it came, which is what gets forwarded: it may carry a signature of its own. */
  json?: Buffer
}

export interface InboxOptions extends Lookups {
  store: Store
  outbox: Outbox
  dispatch: Dispatch
  quota: StrangerQuota
  verifier: RequestVerifier
  clock: Clock
  logger: Logger
}

/** Takes in what other servers send (ActivityPub section 7). */
export class Inbox {
  readonly rechecks: Rechecks

  constructor(private readonly options: InboxOptions) {
    this.rechecks = new Rechecks(options, (envelope) => this.take(envelope))
  }

  /** Verifies a POST to an inbox, reads its body as `type`, and stores the activity. */
  async receiveRequest(
    request: ReceivedRequest & { body: Buffer },
    type: string,
    recipient?: LocalActor,
  ): Promise<void> {
    const { verifier, iris } = this.options
    const { body } = request
    if (await this.isUnknownActorDelete(body)) return
    const signer = await verifier.verify(request)
    const base = recipient ? actorPart(recipient.iri, 'inbox') : iris.sharedInbox
    const activity = await readDocument(body, type, { base, from: 'server' })
    await this.receive({ activity, signer, recipient, json: type.endsWith('json') ? body : undefined })
  }

  /** Resolves once the activity and its effects are durable. */
  receive(envelope: Envelope): Promise<void> {
    return this.take(envelope, (lifetime) => this.rechecks.add(envelope, lifetime))
  }

  private async take(envelope: Envelope, onCachedCopy?: OnCachedCopy): Promise<void> {
    const { activity, signer } = envelope
    const isForwarded = checkedActor(this.options, activity, signer.id) !== signer.id
    const verified = isForwarded
      ? await fromOrigin(this.options, activity, signer.id, onCachedCopy)
      : { activity, sender: signer }
    if (!verified) return
    await this.storeIncoming(verified, envelope)
    // The Announce is accepted even if unwrapping fails: Lemmy sends nothing more until it is accepted.
    await optionally(this.unwrap(verified))
  }

  /** Mastodon tells every server of each deleted account, whose key is gone by then. That needs no check and no effect. */
  private async isUnknownActorDelete(body: Buffer): Promise<boolean> {
    const actor = body.includes('"Delete"') ? selfDeleter(body) : undefined
    return actor !== undefined && !this.options.iris.isLocal(actor) && !(await this.options.peers.known(actor))
  }

  private async unwrap(announce: VerifiedActivity): Promise<void> {
    const { store, outbox } = this.options
    const group = announce.sender
    const inner = await relayedIn(this.options, announce)
    if (!inner) return
    const removed = await removedByModerator(this.options, group.id, inner)
    if (removed)
      return store.write(async (transaction) => eraseRemoved(await outbox.begin(transaction), group.id, removed))
    const verified = await fromMember(this.options, group.id, inner)
    if (verified) await this.storeIncoming(verified, { signer: group })
  }

  private async storeIncoming(
    { activity, sender }: VerifiedActivity,
    { signer, recipient, json }: Omit<Envelope, 'activity'>,
  ): Promise<void> {
    const isForwarded = sender.id !== signer.id
    const { stored, object } = await checkIncoming(this.options, sender, activity, {
      recipient: recipient?.iri,
      isForwarded,
    })
    const hasBlind = [activity, ...objectsOf(activity.object)].some(({ bto, bcc }) => bto != null || bcc != null)
    await this.options.store.write(async (transaction) => {
      const change = await this.options.outbox.begin(transaction)
      const admission = new Admission(change, stored, activity, object, isForwarded ? signer.id : undefined)
      const recipients = recipient ? await admit(admission, recipient) : await addressees(change, admission, signer.id)
      if (recipients.length === 0 && !admission.rules.isCorrection) return
      const kept = await storeUnlessDuplicate(transaction, stored)
      admission.stored = kept.stored
      if (kept.stored.deletedAt === undefined) await admission.listIn(recipients)
      if (kept.isRepeat) return
      await admission.rules.fromServer?.(change, admission)
      await admission.rules.onArrival?.(change, admission)
      await this.options.dispatch.forward(change, admission, isForwarded || hasBlind ? undefined : json)
      await this.options.quota.charge(transaction, admission, recipients.length)
    })
  }
}

/** The actor that a body says has deleted itself. Nothing else is read from a body before its signature is checked. */
function selfDeleter(body: Buffer): string | undefined {
  try {
    const activity: unknown = JSON.parse(body.toString())
    const actor = isObject(activity) && hasType(activity, 'Delete') ? idOf(activity.actor) : undefined
    return actor && isObject(activity) && idOf(activity.object) === actor && !actor.includes('\0') ? actor : undefined
  } catch {
    return undefined
  }
}

async function admit(admission: Admission, recipient: LocalActor): Promise<string[]> {
  if (await admission.admits(recipient)) return [recipient.iri]
  if (admission.rules.isCorrection && !(await admission.isBlockedBy(recipient))) return []
  // A block and the inbox policy give the same message, so that a block is not revealed.
  throw new Refusal(
    'forbidden',
    `${recipient.name} does not take this activity from ${admission.stored.owner}: follow ${recipient.name} first`,
  )
}

/** The local actors that an activity in the shared inbox is for. */
async function addressees(change: WriteContext, admission: Admission, signer: string): Promise<string[]> {
  const { transaction, peers } = change
  const { owner, readers } = admission.stored
  const forwardedTo = signer === owner ? undefined : (await peers.known(signer, transaction))?.followers
  return admission.recipientsAmong([
    ...namedReaders(readers),
    ...((await admission.rules.concerns?.(change, admission)) ?? []),
    ...(reachesFollowers(readers) ? await followersOf(transaction, owner) : []),
    ...(forwardedTo && readers.includes(forwardedTo) ? await followersOf(transaction, signer) : []),
  ])
}
