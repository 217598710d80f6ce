import type { Calendar, Channel, Event } from '../event.js'
import { Pacer } from '../pacer.js'

/** The calendar of a source that lists each of its events. */
export async function listedCalendar(
  channel: Channel,
  listed: readonly Event[],
  warnings: readonly string[],
): Promise<Calendar> {
  const result = { events: await withoutDuplicates(listed, new Pacer()), warnings }
  return { channel, events: async () => result }
}

/** Keeps the first of entries that are one event. Those that share an id but not a start each get an id of their own. */
export async function withoutDuplicates(listed: readonly Event[], pacer: Pacer): Promise<Event[]> {
  const seen = new Set<string>()
  const uses = new Map<string, number>()
  const kept: Event[] = []
  for (const event of listed) {
    if (pacer.due) await pacer.rest()
    const key = identityOf(event)
    if (seen.has(key)) continue
    seen.add(key)
    kept.push(event)
    if (event.id) uses.set(event.id, (uses.get(event.id) ?? 0) + 1)
  }
  for (const [index, event] of kept.entries()) {
    if (pacer.due) await pacer.rest()
    if (!event.id || event.start === undefined || uses.get(event.id) === 1) continue
    kept[index] = { ...event, id: datedId(event.id, event.start, event.allDay) }
  }
  return kept
}

/** The id of one of several events under a UID: `uid/20270104T180000Z`, or `uid/20270104` for a whole day. */
export function datedId(uid: string, start: number, allDay: boolean): string {
  const stamp = new Date(start).toISOString().replace(/[-:]|\.000/g, '')
  return `${uid}/${allDay ? stamp.slice(0, stamp.indexOf('T')) : stamp}`
}

function identityOf({ format, id, link, start, title, description, location, published }: Event): string {
  if (id) return `${start} id ${id}`
  if (format === 'feed' && link && start !== undefined) return `${start} link ${link}`
  // Undated items, and a festival's VEVENTs, often all link to one page. Of those, only a true copy is dropped.
  return JSON.stringify([start ?? published, link, title, description, location?.name])
}
