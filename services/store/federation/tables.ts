import type { Generated } from 'kysely'

export interface FederationTables {
  actors: {
    /** The name in lower case. The row outlives the actor, so that a name is never used twice. */
    handle: string
    name: string
    /** The properties that the actor can edit, without those that the server owns. */
    profile: string
    inbox_policy: 'followers' | 'open'
    key_id: string
    public_key: string
    private_key: string
    created_at: number
    deleted_at: number | null
  }
  tokens: { actor: string; name: string; hash: string; created_at: number }
  /** Activities and objects, ours and others'. */
  documents: {
    iri: string
    owner: string
    type: string
    /** What an activity is about. */
    object: string | null
    /** A JSON list of who may read it, blind recipients included. */
    readers: string
    document: string
    /** When an object was deleted or an activity undone. */
    deleted_at: number | null
    /** The document's `inReplyTo`, by which a thread is followed. */
    in_reply_to: string | null
  }
  /** An item has a row for each group of readers that sees it, and no reader is in two of its groups. */
  collection_items: { seq: Generated<number>; collection: string; scope: string; item: string }
  collection_sizes: { collection: string; scope: string; size: number }
  follows: { follower: string; followed: string; activity: string; accepted: 0 | 1; created_at: number }
  /** `target` is an actor's IRI or a domain. */
  blocks: { actor: string; target: string }
  idempotency_keys: { actor: string; key: string; activity: string; created_at: number }
  /** The activities of actors whom nobody here follows, each with its object and the bytes that both use. */
  stranger_activities: { seq: Generated<number>; host: string; activity: string; object: string | null; bytes: number }
  /** `bytes` is the sum of a host's rows above. `spared` is the size of followers' reactions exempted from eviction. */
  stranger_hosts: { host: string; bytes: number; spared: number }
}
