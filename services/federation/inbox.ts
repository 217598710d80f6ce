import { Refusal } from '../refusal.js'
import type { Store } from '../store/store.js'
import { checkedType } from './activities/index.js'
import { assertOrigin, claim } from './activities/ownership.js'
import type { Change, Lookups } from './activities/rules.js'
import type { LocalActor } from './actors.js'
import { namedReaders, reachesFollowers } from './audience.js'
import type { Dispatch } from './dispatch.js'
import { followersOf } from './follows.js'
import { isForgivable } from './forgiving.js'
import type { Outbox } from './outbox.js'
import { received } from './received.js'
import { Reception } from './reception.js'
import type { RemoteActor } from './remote/remote-actor.js'
import type { StrangerQuota } from './stranger-quota.js'
import { type AsObject, hasType, idOf, idsOf, isObject, objectsOf } from './vocabulary/document.js'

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
}

/** Takes in what other servers send (ActivityPub section 7). */
export class Inbox {
  constructor(private readonly options: InboxOptions) {}

  /** Mastodon tells every server of each deleted account, whose key is gone by then. That needs no check and no effect. */
  async isStrangersFarewell(body: Buffer): Promise<boolean> {
    const actor = body.includes('"Delete"') ? selfDeleter(body) : undefined
    return actor !== undefined && !this.options.iris.isLocal(actor) && !(await this.options.peers.known(actor))
  }

  /** Resolves once the activity and its effects are durable. */
  async receive(envelope: Envelope): Promise<void> {
    const { signer, recipient } = envelope
    const isForwarded = this.checkedActor(envelope.activity) !== signer.id
    const { activity, sender } = isForwarded
      ? await this.fromOrigin(envelope)
      : { activity: envelope.activity, sender: signer }
    const { stored, object } = await received(
      this.options,
      sender,
      activity,
      recipient && !isForwarded ? [recipient.iri] : [],
    )
    const hasBlind = [activity, ...objectsOf(activity.object)].some(({ bto, bcc }) => bto != null || bcc != null)
    await this.options.store.write(async (transaction) => {
      const change = await this.options.outbox.begin(transaction)
      const reception = new Reception(change, stored, activity, object, isForwarded ? signer.id : undefined)
      const recipients = recipient ? await admit(reception, recipient) : await addressees(change, reception, signer.id)
      if (recipients.length === 0 && !reception.rules.isCorrection) return
      const earlier = await claim(transaction, stored)
      if (earlier?.deletedAt === undefined) await reception.listIn(recipients)
      if (earlier) return
      await reception.rules.fromServer?.(change, reception)
      await reception.rules.onArrival?.(change, reception)
      await this.options.dispatch.forward(change, reception, isForwarded || hasBlind ? undefined : envelope.json)
      await this.options.quota.charge(transaction, reception, recipients.length)
    })
  }

  private checkedActor(activity: AsObject): string {
    const [actor, ...others] = idsOf(activity.actor)
    if (actor === undefined || others.length > 0) throw new Refusal('invalid', 'actor must name exactly one actor')
    if (activity.id === undefined) throw new Refusal('invalid', 'id is missing')
    if (activity.id === actor) throw new Refusal('invalid', "id must differ from the actor's")
    assertOrigin(this.options, actor, 'id', activity.id)
    return actor
  }

  /** An activity that its actor did not sign is believed only as its origin serves it. */
  private async fromOrigin({
    activity: claimed,
    signer,
  }: Envelope): Promise<{ activity: AsObject; sender: RemoteActor }> {
    const { peers } = this.options
    const actor = String(idOf(claimed.actor))
    const unproven = `actor is ${actor}, but the request is signed by ${signer.id}`
    try {
      const activity = await peers.fetch(String(claimed.id), { fresh: true })
      const isSame = activity.id === claimed.id && this.checkedActor(activity) === actor
      const sender = isSame && checkedType(activity) === checkedType(claimed) ? await peers.actor(actor) : undefined
      if (sender?.id === actor) return { activity, sender }
    } catch (error) {
      if (!isForgivable(error) || error.kind === 'unavailable') throw error
      throw new Refusal('forbidden', `${unproven}, and the activity cannot be had from its origin: ${error.message}`)
    }
    throw new Refusal('forbidden', `${unproven}, and the origin has another activity under that id`)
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

async function admit(reception: Reception, recipient: LocalActor): Promise<string[]> {
  if (await reception.admits(recipient)) return [recipient.iri]
  // The same words for a block as for the policy: whom an actor blocks is its own business.
  throw new Refusal(
    'forbidden',
    `${recipient.name} does not take this activity from ${reception.stored.owner}: follow ${recipient.name} first`,
  )
}

/** The local actors that an activity in the shared inbox is for. */
async function addressees(change: Change, reception: Reception, signer: string): Promise<string[]> {
  const { transaction, peers } = change
  const { owner, readers } = reception.stored
  const forwardedTo = signer === owner ? undefined : (await peers.known(signer, transaction))?.followers
  return reception.recipientsAmong([
    ...namedReaders(readers),
    ...((await reception.rules.concerns?.(change, reception)) ?? []),
    ...(reachesFollowers(readers) ? await followersOf(transaction, owner) : []),
    ...(forwardedTo && readers.includes(forwardedTo) ? await followersOf(transaction, signer) : []),
  ])
}
