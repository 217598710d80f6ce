import type { Pacer } from '../../concurrency/pacer.js'
import type { Event } from '../event.js'

/** Keys are computed once this many events are pending, which takes a few milliseconds. */
const MOST_WAITING = 1024

/** The known events with one start. Keys are costly and most are never needed, so they are made late. */
interface SameStart {
  waiting: Event[]
  keys?: Set<string>
}

/**
 * The events of the sources merged so far. Entries with the same start, or none, are one event when two of id,
 * link and title agree, or when both are feed items with one link. Absent values never agree.
 */
export class KnownEvents {
  private readonly byStart = new Map<number | undefined, SameStart>()
  /** Every key holds a title or a link, so an event with none of these is new. */
  private readonly titlesAndLinks = new Set<string>()
  /** Events go into `byStart` only once a title or link matches, which never happens with unrelated sources. */
  private readonly unindexed: Event[] = []

  constructor(private readonly pacer: Pacer) {}

  /** Those of one source's events that are known already. */
  async duplicatesIn(events: readonly Event[]): Promise<Set<Event>> {
    const { pacer, titlesAndLinks } = this
    const found = new Set<Event>()
    const wasSeen = (text: string | undefined): boolean => text !== undefined && titlesAndLinks.has(text)
    await pacer.each(titlesAndLinks.size > 0 ? events : [], (event) => {
      if (wasSeen(event.bareTitle ?? event.title) || wasSeen(event.link) || wasSeen(event.eventLink)) found.add(event)
    })
    if (found.size === 0) return found
    await pacer.each(this.unindexed.splice(0), (event) => this.index(event))
    await pacer.each([...found], (event) => {
      const known = this.byStart.get(event.start)
      const keys = known && makeKeys(known)
      if (!keys || !keysOf(event).some((key) => keys.has(key))) found.delete(event)
    })
    return found
  }

  add(event: Event): void {
    const { title, bareTitle = title, link, eventLink } = event
    if (bareTitle) this.titlesAndLinks.add(bareTitle)
    if (link) this.titlesAndLinks.add(link)
    if (eventLink) this.titlesAndLinks.add(eventLink)
    this.unindexed.push(event)
  }

  private index(event: Event): void {
    const known = this.byStart.get(event.start)
    if (!known) this.byStart.set(event.start, { waiting: [event], keys: undefined })
    else if (known.waiting.push(event) >= MOST_WAITING) makeKeys(known)
  }
}

function makeKeys(known: SameStart): Set<string> {
  known.keys ??= new Set()
  for (const key of known.waiting.splice(0).flatMap(keysOf)) known.keys.add(key)
  return known.keys
}

/** Two events are one when they share a key. iCalendar has one link where Event-RSS has two, so either counts. */
function keysOf(event: Event): string[] {
  const { link, eventLink, format } = event
  // A table's ids are its own: two clubs may each have a Training in row 1, or on one evening.
  const id = format === 'csv' ? `${event.id} ${event.location?.name}` : event.id
  const title = event.bareTitle ?? event.title
  const keys: string[] = []
  if (id && title) keys.push(`id and title\0${id}\0${title}`)
  if (link && format === 'feed') keys.push(`feed link\0${link}`)
  for (const address of [link, eventLink]) {
    if (address && id) keys.push(`link and id\0${address}\0${id}`)
    if (address && title) keys.push(`link and title\0${address}\0${title}`)
  }
  return keys
}
