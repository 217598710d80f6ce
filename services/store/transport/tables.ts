import { type Generated, type Selectable, sql } from 'kysely'

export interface RemoteActorRow {
  iri: string
  inbox: string
  shared_inbox: string | null
  followers: string | null
  handle: string | null
  document: string
  fetched_at: number
}

export interface RemoteKeyRow {
  iri: string
  owner: string
  pem: string
  fetched_at: number
}

/** What is delivered, stored once however many inboxes it goes to. */
export interface Message {
  sender: string
  /** The activity's id, and that of the object that it is about. */
  activity: string
  about: string
  /** Empty once it is cancelled. */
  body: string
}

export interface Destination {
  /** An inbox; or an actor, whose shared inbox or, if blind, own inbox is still to be found. */
  address: string
  kind: 'inbox' | 'actor' | 'blind-actor'
  host: string
}

interface DeliveryTable extends Destination {
  seq: Generated<number>
  message: number
  /** `new` until a worker queues it, `held` behind earlier deliveries, and then `ready` to be tried at `due_at`. */
  state: Generated<'new' | 'held' | 'ready' | 'done' | 'failed'>
  /** While it is leased, the end of the lease. */
  due_at: Generated<number>
  leased_by: string | null
  attempts: Generated<number>
  /** The failed attempts that the activity itself may have caused. */
  strikes: Generated<number>
  /** The time that the last Retry-After named, or before which the first attempt is not made. */
  not_before: Generated<number>
  /** It does not expire before this time. Once it has failed, it is listed until some days after this. */
  expires_at: number
  error: string | null
}

export const ENDED = ['done', 'failed'] as const
/** Must match the condition of the partial index `deliveries_in_line` exactly, or that index is not used. */
export const IS_PENDING = sql<boolean>`state not in ('done', 'failed')`
/** Unlike a comparison with '', this does not read the body. */
export const IS_CANCELLED = sql<boolean>`(octet_length(body) = 0)`
/** The `fetched_at` of an actor whose inbox has failed: it is fetched again before anything more is sent there. */
export const STALE = 0

export type Delivery = Selectable<DeliveryTable>

/** A forwarded Update or Delete, whose post is to be fetched again once caches have let go of it. */
export interface Recheck {
  post: string
  type: string
  activity_id: string
  actor: string
  forwarder: string
  /** The actor to whose own inbox it came. */
  recipient: string | null
  due_at: number
  /** When the last of several such activities is due. */
  last_due_at: number
}

export interface TransportTables {
  /** A cache of other servers' actors. Pruning marks as `kept` those that it finds in a follow. */
  remote_actors: RemoteActorRow & { kept: Generated<number> }
  remote_keys: RemoteKeyRow
  delivery_messages: Message & { seq: Generated<number> }
  deliveries: DeliveryTable
  rechecks: Recheck
}
