import { Pacer } from '../../concurrency/pacer.js'
import type { Calendar, Channel, Event } from '../event.js'
import type { Warnings } from './warnings.js'

/** The calendar of a source that lists each of its events. */
export async function listedCalendar(
  channel: Channel,
  listed: readonly Event[],
  warnings: Warnings,
): Promise<Calendar> {
  const result = {
    events: await withoutDuplicates(listed, new Pacer()),
    warnings: warnings.list(),
    complete: warnings.complete,
  }
  return { channel, isPartial: warnings.isPartial, events: async () => result }
}

/** Keeps the first of entries that are one event. Those that share an id but not a start each get an id of their own. */
export async function withoutDuplicates(listed: readonly Event[], pacer: Pacer): Promise<Event[]> {
  const firsts = new Map<string, Event>()
  const laterStarts = new Map<string, Set<number | undefined>>()
  const kept: Event[] = []
  await pacer.each(listed, (event) => {
    const name = event.id ?? nameOf(event)
    const first = firsts.get(name)
    if (first) {
      const starts = laterStarts.get(name) ?? new Set()
      if (first.start === event.start || starts.has(event.start)) return
      laterStarts.set(name, starts.add(event.start))
    } else firsts.set(name, event)
    kept.push(event)
  })
  if (laterStarts.size === 0) return kept
  for (const [index, event] of kept.entries()) {
    if (pacer.shouldYield) await pacer.yield()
    if (!event.id || event.start === undefined || !laterStarts.has(event.id)) continue
    kept[index] = { ...event, id: datedId(event.id, event.start, event.allDay) }
  }
  return kept
}

/** The id of one of several events under a UID: `uid/20270104T180000Z`, or `uid/20270104` for a whole day. */
export function datedId(uid: string, start: number, allDay: boolean): string {
  // Decimal arithmetic, since formatting a Date would take longer than all else that an occurrence needs.
  const date = new Date(start)
  const day = date.getUTCFullYear() * 10_000 + (date.getUTCMonth() + 1) * 100 + date.getUTCDate()
  const time = date.getUTCHours() * 10_000 + date.getUTCMinutes() * 100 + date.getUTCSeconds()
  return allDay ? `${uid}/${day}` : [uid, '/', day, 'T', String(time).padStart(6, '0'), 'Z'].join('')
}

/** A key that identifies an event that has no id. */
function nameOf({ format, link, start, title, description, location, published }: Event): string {
  if (format === 'feed' && link && start !== undefined) return link
  // Undated items, and a festival's VEVENTs, often all link to one page. Only exact duplicates are dropped.
  return JSON.stringify([start ?? published, link, title, description, location?.name])
}
