import type { Event } from '../event.js'

/** The keys of so many events are made in a few milliseconds. */
const MOST_WAITING = 1024

/** The known events with one start. Keys are costly and most are never needed, so they are made late. */
interface Contemporaries {
  waiting: Event[]
  keys?: Set<string>
}

/**
 * The events of the sources merged so far. Entries with the same start, or none, are one event when two of id,
 * link and title agree, or when both are feed items with one link. Absent values never agree.
 */
export class KnownEvents {
  private readonly byStart = new Map<number | undefined, Contemporaries>()
  /** Every key holds a title or a link, so an event with none of these is new. */
  private readonly titlesAndLinks = new Set<string>()

  has(event: Event): boolean {
    const isFamiliar = [event.bareTitle ?? event.title, event.link, event.eventLink].some(
      (text) => text && this.titlesAndLinks.has(text),
    )
    const known = isFamiliar && this.byStart.get(event.start)
    if (!known) return false
    const keys = makeKeys(known)
    return keysOf(event).some((key) => keys.has(key))
  }

  add(event: Event): void {
    for (const text of [event.bareTitle ?? event.title, event.link, event.eventLink])
      if (text) this.titlesAndLinks.add(text)
    const known = this.byStart.get(event.start)
    if (!known) this.byStart.set(event.start, { waiting: [event], keys: undefined })
    else if (known.waiting.push(event) >= MOST_WAITING) makeKeys(known)
  }
}

function makeKeys(known: Contemporaries): Set<string> {
  known.keys ??= new Set()
  for (const key of known.waiting.splice(0).flatMap(keysOf)) known.keys.add(key)
  return known.keys
}

/** Two events are one when they share a key. iCalendar has one link where Event-RSS has two, so either counts. */
function keysOf(event: Event): string[] {
  const { id, link, eventLink, format } = event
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
