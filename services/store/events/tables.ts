export interface EventsTables {
  /** A query or a calendar file, as its actor sent it. `actor` is the actor's handle. */
  calendars: { actor: string; name: string; hash: string; charset: string | null; body: Buffer }
  /** The sources that a saved calendar names. Their copies are never dropped. */
  calendar_sources: { actor: string; name: string; source: string }
  /** The last good copy of each source. `source` is a hash of its address. */
  source_copies: {
    source: string
    hash: string
    size: number
    stored_at: number
    format: 'file' | 'activitypub'
    url: string
    charset: string | null
    etag: string | null
    last_modified: string | null
    body: Buffer
  }
}
