import type { Channel, Event } from './event.js'

/** An event of a result. Defaults and the prefix are applied; the title of a cancelled one is not yet marked. */
export interface MergedEvent extends Event {
  /** Unique within the result, and the same each time that it is made. */
  id: string
  /** The id that it would have if no other source used that too, and it held no secret. */
  ownId?: string
  /** The index of its source in `Result.sources`. */
  source: number
  /** A saved calendar's actor cancelled it, whatever its source says. */
  isCancelledByActor?: boolean
}

/** The status of one source. No text in it holds the source's URL. */
export interface SourceReport {
  /** The source's own title, else its place in the query, such as `Source 2`. */
  title: string
  /** `stale`: it failed, and its last good snapshot was used. */
  state: 'ok' | 'stale' | 'failed'
  /** How many of the result's events came from it. */
  events: number
  warnings: readonly string[]
  /** It is `ok`, and none of its events was lost in reading or cut off by `max`. */
  complete: boolean
  error?: string
  /** Set only if the client may see it: a calendar's address can be a secret. */
  url?: string
}

/** What a query gives, and every writer takes. It holds no time of a request or a fetch. */
export interface Result {
  /** `ttl` is the minutes after which a subscriber should ask again. */
  channel: Channel & { title: string; ttl: number }
  events: readonly MergedEvent[]
  /** In query order. A target that has an address or items comes last, though its items merge first. */
  sources: readonly SourceReport[]
  /** The IANA zone to show times in. */
  timeZone: string
}
