import type { Event } from '../event.js'

/** Up to so many events at one start are compared one by one, which is quicker than making their keys. */
const FEW = 128

/**
 * The events of the sources merged so far. Entries with the same start, or none, are one event when two of id,
 * link and title agree, or when both are feed items with one link. Absent values never agree.
 */
export class KnownEvents {
  private readonly byStart = new Map<number | undefined, Event[] | Set<string>>()

  has(event: Event): boolean {
    const known = this.byStart.get(event.start)
    if (!known) return false
    if (known instanceof Set) return keysOf(event).some((key) => known.has(key))
    const alike = known.filter((other) => mayAgree(event, other)).flatMap(keysOf)
    return alike.length > 0 && keysOf(event).some((key) => alike.includes(key))
  }

  add(event: Event): void {
    const known = this.byStart.get(event.start)
    if (!known) this.byStart.set(event.start, [event])
    else if (known instanceof Set) for (const key of keysOf(event)) known.add(key)
    else if (known.push(event) > FEW) this.byStart.set(event.start, new Set(known.flatMap(keysOf)))
  }
}

function mayAgree(a: Event, b: Event): boolean {
  return a.id === b.id || a.title === b.title || a.link === b.link
}

/** Two events are one when they share a key. iCalendar has one link where Event-RSS has two, so either counts. */
function keysOf({ id, title, link, eventLink, format }: Event): string[] {
  const keys: string[] = []
  if (id && title) keys.push(`id and title\0${id}\0${title}`)
  if (link && format === 'feed') keys.push(`feed link\0${link}`)
  for (const address of [link, eventLink]) {
    if (address && id) keys.push(`link and id\0${address}\0${id}`)
    if (address && title) keys.push(`link and title\0${address}\0${title}`)
  }
  return keys
}
