import { Refusal } from '../../refusal.js'
import type { Store, Transaction } from '../../store/store.js'
import {
  insertDeliveries,
  listDeliveries,
  lockQueue,
  makeWaitingDue,
  requeueFailed,
} from '../../store/transport/deliveries.js'
import { addressableActors } from '../../store/transport/remote-actors.js'
import type { Destination } from '../../store/transport/tables.js'
import { deleteDeliveries } from '../../store/transport/withdrawal.js'
import type { Clock } from '../../time/clock.js'
import { deliveredText } from '../documents/peer-form.js'
import { type AsObject, hasType, hostOf, idOf, objectOf } from '../vocabulary/document.js'
import { advance } from './address-queues.js'
import { RETRY_PERIOD } from './retries.js'

/** An activity and where it is to go. */
interface Outgoing {
  /** The local actor whose key signs. */
  sender: string
  activity: AsObject
  /** Remote actors. Those who share an inbox get one delivery. */
  to: string[]
  /** Remote actors whom the activity does not name, so that a shared inbox would not know whom it is for. */
  blind?: string[]
  /** The text to send in place of `activity`: what is forwarded must stay as its author signed it. */
  body?: string
  /** It waits until this time, and so does what is behind it. */
  notBefore?: number
}

/** A delivery that waits or has failed. */
export interface QueuedDelivery {
  activity: string
  /** The inbox, or the actor while its inbox is not yet known. */
  to: string
  state: 'waiting' | 'failed'
  attempts: number
  /** Null for one that has failed, or waits for an earlier one. */
  nextAttempt: string | null
  error: string | null
}

/** What is still to be sent to other servers. */
export class DeliveryQueue {
  constructor(
    private readonly store: Store,
    private readonly clock: Clock,
    /** Tells this process's worker that there is work. Other processes' workers find it by polling. */
    private readonly announce: () => void,
  ) {}

  /** Commits the deliveries with the caller's change. It asks no peer anything, and takes no lock. */
  async enqueue(
    transaction: Transaction,
    { sender, activity, to, blind = [], body, notBefore = 0 }: Outgoing,
  ): Promise<void> {
    if (to.length + blind.length === 0) return
    const known = await addressableActors(transaction, [...to, ...blind])
    const destinations = new Map<string, Destination>()
    const add = (actor: string, inbox: string | undefined, unresolved: Destination['kind']): void => {
      const address = inbox ?? actor
      destinations.set(address, { address, host: hostOf(address), kind: inbox ? 'inbox' : unresolved })
    }
    for (const actor of to) add(actor, known.get(actor)?.shared_inbox ?? known.get(actor)?.inbox, 'actor')
    for (const actor of blind) add(actor, known.get(actor)?.inbox, 'blind-actor')
    const message = {
      sender,
      activity: activity.id ?? '',
      about: topicOf(activity),
      body: body ?? deliveredText(activity),
    }
    await insertDeliveries(transaction, message, [...destinations.values()], {
      expires_at: this.clock.now() + RETRY_PERIOD,
      not_before: notBefore,
    })
    transaction.afterCommit(this.announce)
  }

  async list(): Promise<QueuedDelivery[]> {
    return (await listDeliveries(this.store)).map(({ activity, address, state, attempts, due_at, error }) => ({
      activity,
      to: address,
      state: state === 'failed' ? 'failed' : 'waiting',
      attempts,
      nextAttempt:
        state === 'failed' || state === 'held' ? null : new Date(Math.max(due_at, this.clock.now())).toISOString(),
      error,
    }))
  }

  /** Removes an activity's waiting and failed deliveries, or only the one to an address. Returns how many there were. */
  drop(activity: string, to?: string): Promise<number> {
    return this.store.write(async (transaction) => {
      await lockQueue(transaction)
      const all = await listDeliveries(transaction, { activity })
      const dropped = all.filter(({ address }) => address === (to ?? address))
      if (dropped.length === 0) {
        throw new Refusal('missing', `No delivery of ${activity}${to ? ` to ${to}` : ''} waits or has failed`, {
          hint: 'see `turnout queue`',
        })
      }
      await deleteDeliveries(transaction, dropped)
      await advance(
        transaction,
        dropped.map(({ address }) => address),
        this.clock.now(),
      )
      transaction.afterCommit(this.announce)
      return dropped.length
    })
  }

  /** Makes every delivery due now, the failed ones too. */
  retry(): Promise<void> {
    return this.store.write(async (transaction) => {
      await lockQueue(transaction)
      await requeueFailed(transaction, this.clock.now() + RETRY_PERIOD)
      await makeWaitingDue(transaction, this.clock.now(), { overruleRetryAfter: true })
      transaction.afterCommit(this.announce)
    })
  }
}

/** The object that an activity is about. An Undo is about whatever the undone activity was. */
function topicOf(activity: AsObject): string {
  const undone = hasType(activity, 'Undo') ? objectOf(activity.object) : undefined
  return idOf(undone?.object) ?? idOf(activity.object) ?? activity.id ?? ''
}
