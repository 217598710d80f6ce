import type { Logger } from '../../logging/logger.js'
import type { StoredDocument } from '../../store/federation/documents.js'
import type { Reader, Transaction } from '../../store/store.js'
import type { Actors, LocalActor } from '../actors/actors.js'
import type { Iris } from '../iris.js'
import type { Identifiers } from '../outbox/identifiers.js'
import type { Peers } from '../remote/peers.js'
import type { RemoteActor } from '../remote/remote-actor.js'
import type { AsObject } from '../vocabulary/document.js'

/** What a rule may use before the transaction: this is where it fetches. */
export interface Lookups {
  store: Reader
  iris: Iris
  actors: Actors
  peers: Peers
}

/** What a rule may use inside the transaction. */
export interface WriteContext {
  transaction: Transaction
  now: number
  iris: Iris
  actors: Actors
  peers: Peers
  identifiers: Identifiers
  logger: Logger
  allowsRepeatedAnnounce: boolean
  /** Publishes an activity that needs no fetching, such as the Accept of a Follow. */
  publish(actor: LocalActor, activity: AsObject): Promise<unknown>
}

/** A small part of an activity's effects. */
export type Step = (change: WriteContext) => Promise<void>

/** An activity on its way in, from another server or from a local actor. */
export interface ReceivedActivity {
  stored: StoredDocument
  /** As received, with all embedded objects, including untrusted ones. */
  activity: AsObject
  /** An object of its own to keep: the one created or updated, or one fetched from its origin. */
  object?: StoredDocument
  /** The local actor with this IRI, unless its blocks or its inbox policy keep the activity out. */
  admitted(iri: string | undefined): Promise<LocalActor | undefined>
}

/** What one type of activity means. The steps are in the order in which they run, and each is optional. */
export interface ActivityRules {
  /** Properties that must name exactly one thing. */
  requires?: ('object' | 'target')[]

  /** From a client, before the transaction: checks and fetches, and gives the activity to publish. */
  prepare?(lookups: Lookups, actor: LocalActor, activity: AsObject): Promise<AsObject>
  /** From a client: makes the change, and gives the activity as it is to be kept and addressed. */
  fromClient?(change: WriteContext, actor: LocalActor, activity: AsObject): Promise<AsObject>

  /** From a client: the types of its earlier activities about the same object that are no longer to be delivered. */
  supersedes?: string[]
  /** From a client, after the transaction, if that left it unfinished: the steps that remain. Each may run twice. */
  remainingSteps?(reader: Reader, actor: LocalActor, activity: StoredDocument): Promise<Step[]>

  /**
   * From a server, before the transaction: checks and fetches, and gives the object to keep, if any.
   * `recipient` is the actor to whose own inbox it came.
   */
  fetchObject?(
    lookups: Lookups,
    sender: RemoteActor,
    activity: AsObject,
    recipient?: string,
  ): Promise<StoredDocument | undefined>
  /** The actors whom it is about, addressed or not. */
  concerns?(change: WriteContext, arrival: ReceivedActivity): Promise<string[]>
  /** May a stranger send it to an inbox whose policy is `followers`? */
  allowsStranger?(change: WriteContext, arrival: ReceivedActivity, recipient: LocalActor): boolean | Promise<boolean>
  /** IRIs besides the sender's that a recipient's blocks apply to. */
  relays?(change: WriteContext, arrival: ReceivedActivity): Promise<string[]>
  /** It changes the sender's own data, so it is applied even if it has no local recipient. */
  isCorrection?: true
  /** From a server, once: updates our copies of the sender's data. */
  fromServer?(change: WriteContext, arrival: ReceivedActivity): Promise<void>

  /** From a server or a local actor, once: its effect on local actors. */
  onArrival?(change: WriteContext, arrival: ReceivedActivity): Promise<void>

  /** Sending it again changes nothing, so an Undo takes back every repetition. */
  isIdempotent?: true
  /** Takes back its effects, for a client and a server alike. */
  undo?(change: WriteContext, activity: StoredDocument): Promise<void>
}
