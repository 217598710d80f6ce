export interface EventsTables {
  /** A query or a calendar file, as its actor sent it. `actor` is the actor's handle. */
  calendars: { actor: string; name: string; hash: string; charset: string | null; body: Buffer }
  /** The sources that a saved calendar names. Their copies are never dropped to make room. */
  calendar_sources: { actor: string; name: string; source: string }
  /** When each event of a saved calendar last changed, a line for each. `hash` is that of `body`. */
  calendar_stamps: { actor: string; name: string; hash: string; body: Buffer }
  /** The calendars that publish. `revision` is new with each save, which also sets `synced_at` to 0. */
  calendar_syncs: { actor: string; name: string; revision: string; synced_at: number }
  /** What the actor has cancelled or hidden in a calendar, as a JSON list. */
  calendar_overrides: { actor: string; name: string; overrides: string }
  /** The events that a calendar has posted or announced, each as it was last seen. */
  publications: {
    actor: string
    name: string
    /** The IRI of our Event, or of our Announce. */
    iri: string
    kind: 'Event' | 'Announce'
    /** A hash of the address of its source. */
    source: string
    /** Its id within that source. */
    event: string
    title: string
    starts_at: number
    /** A hash of all that followers were told of it. */
    version: string
  }
  /** The sources that have answered 404 or the like since they last gave a calendar. */
  source_withdrawals: { source: string; since: number }
  /** The version of each upcoming publication that an inbox was last sent. */
  publication_inboxes: { actor: string; name: string; iri: string; inbox: string; version: string }
  /** The last good copy of each source. `source` is a hash of its address. */
  source_copies: {
    source: string
    hash: string
    size: number
    stored_at: number
    format: 'file' | 'activitypub' | 'page' | 'linked'
    url: string
    charset: string | null
    etag: string | null
    last_modified: string | null
    body: Buffer
  }
}
