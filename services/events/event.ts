export type EventStatus = 'confirmed' | 'tentative' | 'cancelled'

/**
 * One event, whatever format it came in: a feed's item, a single VEVENT, or one occurrence of a series.
 * Times are milliseconds since the epoch. All text is plain, but for `html`.
 */
export interface Event {
  /** The UID or guid, if the source gives one. An occurrence's comes from its series' UID and its original start. */
  id?: string
  title?: string
  /** The title from before a saved calendar gave it a prefix, by which a duplicate is known. */
  bareTitle?: string
  /** The entry's own link. */
  link?: string
  /** `ev:link`: the event's page, where that differs from the entry's link. */
  eventLink?: string
  /** Plain text, with the addresses of links kept. */
  description?: string
  /** The description as the source marked it up. It is not sanitised. */
  html?: string
  author?: string
  /** For an all-day event, midnight UTC of its first day. */
  start?: number
  /** After `start`, and exclusive. For an all-day event, midnight UTC of the day after its last. */
  end?: number
  allDay: boolean
  /** The IANA zone that the source gave the times in. */
  timeZone?: string
  status?: EventStatus
  location?: { name?: string; href?: string }
  /** In degrees (WGS 84). */
  geo?: { latitude: number; longitude: number }
  /** The http or https address of its picture. */
  image?: string
  /** The http or https link for joining online. It may hold a passcode, so a result has it only if its source says so. */
  conference?: string
  keywords: readonly string[]
  speakers: readonly string[]
  organizers: readonly string[]
  level?: string
  type?: string
  audience?: string
  published?: number
  modified?: number
  sequence?: number
  /** CLASS is PRIVATE, CONFIDENTIAL or a program's own. */
  private?: boolean
  /** The values that a reader's corrections replaced. They are never shown. */
  uncorrected?: Partial<Event>
  /** Set where the source is this one public ActivityPub Event, whose id and link are then no secret. */
  original?: { id: string; link?: string }
  /** `feed` is RSS, Atom or JSON Feed. For `activitypub`, `id` is the object's IRI. */
  format: 'feed' | 'icalendar' | 'activitypub' | 'csv' | 'page'
}

/** What a source says of itself. */
export interface Channel {
  title?: string
  link?: string
  description?: string
  language?: string
  /** Minutes that the source asks to be kept fresh. */
  ttl?: number
}

/** A span of time, from inclusive and to exclusive. */
export interface Window {
  from: number
  to: number
}

/** A source that has been read. It does not depend on the time or on a query, so it can be kept and shared. */
export interface Calendar {
  channel: Channel
  /** The response was truncated, so fetching again may return more. */
  isPartial?: boolean
  /** Every single event, and each series' occurrences that overlap the window, with duplicates within the source removed. */
  events(window: Window): Promise<EventList>
}

export interface EventList {
  events: readonly Event[]
  warnings: readonly string[]
  /** No entry was lost in reading, and the source is no web page. So an event that is not here is gone. */
  complete: boolean
}
