import { decodeHTMLStrict } from 'entities/decode'
import { readDate } from '../../time/parse-date.js'
import { DAY, HOUR, MINUTE } from '../../time/units.js'
import { startOfDay, toWall, type Zone } from '../../time/zone.js'
import type { Event } from '../event.js'
import { corrected } from '../uncorrected.js'
import { distinct } from './entry.js'

// The corrections that every format shares.

const ENTITY = /&#?\w+;/
const CONTROLS = /[^\t\n -\ufffd]/g
/** `CANCELLED: Quiz`, `Canceled - Quiz` and `[Cancelled] Quiz`, but not `Cancelled plans: a comedy`. */
const CANCELLED = /^(?:cancell?ed(?: ?:| [-–—] )|[[(*]+cancell?ed[\])*]+:?)\s*/i

function hasEntity(text: string | undefined): boolean {
  return text?.includes('&') === true && ENTITY.test(text)
}

/** WordPress leaves HTML's entities in plain text. Only those that end in ";" count, so `?a=1&copy=2` is safe. */
export function withoutEntities<Text extends string | undefined>(text: Text): Text | string {
  return text && hasEntity(text) ? decodeHTMLStrict(text).replace(CONTROLS, '').trim() : text
}

export function withTidyDescription(event: Event): Event {
  const { html, description } = event
  return !html && hasEntity(description) ? corrected(event, { description: withoutEntities(description) }) : event
}

/** Decodes entities, and takes a mark of cancellation out of the title. */
export function withTidyTexts(event: Event): Event {
  const { title, location, keywords, speakers, organizers } = event
  // RSS has decoded its descriptions already, so each kind of feed sees to its own.
  let tidy = event.format === 'feed' ? event : withTidyDescription(event)
  if (
    hasEntity(title) ||
    hasEntity(location?.name) ||
    keywords.some(hasEntity) ||
    speakers.some(hasEntity) ||
    organizers.some(hasEntity)
  ) {
    tidy = corrected(tidy, {
      title: withoutEntities(title),
      location: location?.name ? { ...location, name: withoutEntities(location.name) } : location,
      keywords: distinct(keywords.map(withoutEntities)),
      speakers: distinct(speakers.map(withoutEntities)),
      organizers: distinct(organizers.map(withoutEntities)),
    })
  }
  if (!tidy.title || !CANCELLED.test(tidy.title)) return tidy
  return corrected(tidy, { title: tidy.title.replace(CANCELLED, '') || undefined, status: 'cancelled' })
}

/** For an event whose start is unreadable. Its date of publication would otherwise be taken for its start. */
export function withoutDate(event: Event): Event {
  return corrected(event, { published: undefined })
}

/** Whether two wall times are a midnight and a day's last minute. */
export function spansWholeDays(start: number, end: number): boolean {
  return start === startOfDay(start) && end - startOfDay(end) >= DAY - MINUTE
}

/** A test that rules out most events without a zone: every offset is a whole number of quarter hours. */
export function mayEndADay(end: number | undefined): end is number {
  return end !== undefined && end % (15 * MINUTE) >= 14 * MINUTE
}

/** A timed event as the whole days that it stands for. A change of the clocks makes one of them an hour longer. */
export function asAllDay(event: Event, firstDay: number): Event {
  const { start = 0, end = start } = event
  const days = Math.max(1, Math.ceil((end - start - HOUR) / DAY))
  return corrected(event, { allDay: true, start: firstDay, end: firstDay + days * DAY, timeZone: undefined })
}

/** Makes an event all day if it lasts from midnight to 23:59, either as `startText` is written or in `zone`. */
export function withWholeDays(event: Event, startText: string | undefined, zone: Zone): Event {
  const { start, end } = event
  if (start === undefined || !mayEndADay(end)) return event
  for (const clocks of [readDate(startText ?? '')?.zone ?? zone, zone]) {
    const wall = toWall(start, clocks)
    if (spansWholeDays(wall, toWall(end, clocks))) return asAllDay(event, wall)
  }
  return event
}
