import { Pacer } from '../../concurrency/pacer.js'
import { fingerprint } from '../../fingerprint.js'
import type { Calendar, Channel, Event } from '../event.js'
import { uncorrected } from '../uncorrected.js'
import { withoutEntities, withTidyTexts } from './corrections.js'
import { labelOf, type Reporter, type Warnings } from './warnings.js'

/** The calendar of a source that lists each of its events. */
export async function listedCalendar(
  channel: Channel,
  listed: readonly Event[],
  warnings: Warnings,
): Promise<Calendar> {
  const pacer = new Pacer()
  const tidy: Event[] = []
  await pacer.each(listed, (event) => tidy.push(withTidyTexts(event)))
  const result = {
    events: await withoutDuplicates(tidy, warnings.note, pacer),
    warnings: warnings.list(),
    complete: warnings.complete,
  }
  const titled = channel.title ? { ...channel, title: withoutEntities(channel.title) } : channel
  return { channel: titled, isPartial: warnings.isPartial, events: async () => result }
}

/** Keeps the first of entries that are one event. Different events that share an id each get an id of their own. */
export async function withoutDuplicates(
  listed: readonly Event[],
  note: Reporter['note'],
  pacer: Pacer,
): Promise<Event[]> {
  const firsts = new Map<string, Event>()
  const laterStarts = new Map<string, Map<number | undefined, Event>>()
  const namesakes = new Namesakes(note)
  const kept: Event[] = []
  await pacer.each(listed, (event) => {
    const name = event.id ?? nameOf(uncorrected(event))
    const first = firsts.get(name)
    if (first) {
      const { start } = uncorrected(event)
      const starts = laterStarts.get(name) ?? new Map<number | undefined, Event>()
      const rival = uncorrected(first).start === start ? first : starts.get(start)
      if (rival) {
        const id = namesakes.idFor(event, rival)
        if (id) kept.push({ ...event, id })
        return
      }
      laterStarts.set(name, starts.set(start, event))
    } else firsts.set(name, event)
    kept.push(event)
  })
  if (laterStarts.size === 0) return kept
  for (const [index, event] of kept.entries()) {
    if (pacer.shouldYield) await pacer.yield()
    const { id, start, allDay } = uncorrected(event)
    if (id && start !== undefined && laterStarts.has(id)) kept[index] = { ...event, id: datedId(id, start, allDay) }
  }
  return kept
}

/** Tells different events that have one id and one start from copies and revisions of a single event. */
export class Namesakes {
  readonly #ids = new Set<string>()

  constructor(private readonly note: Reporter['note']) {}

  /** A new id for `event`, or nothing if it is to be left out. `rival` keeps the id that they share. */
  idFor(event: Event, rival: Event): string | undefined {
    const essence = essenceOf(event)
    const isOther = essence !== essenceOf(rival)
    const isRevision = event.modified !== undefined && rival.modified !== undefined && event.modified !== rival.modified
    if (isOther && !isRevision) {
      const id = fingerprint(event.id ?? event.link, essence)
      if (this.#ids.has(id)) return undefined
      this.#ids.add(id)
      return id
    }
    if (isOther || (!isRevision && event.description !== rival.description)) {
      this.note(`${labelOf(event)} was left out as another version of an entry with the same id and start.`)
    }
    return undefined
  }
}

function essenceOf({ title, start, location }: Event): string {
  return JSON.stringify([title, start, location?.name])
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
