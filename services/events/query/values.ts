import { Refusal } from '../../refusal.js'
import { parseDate } from '../../time/parse-date.js'
import { DAY, HOUR, MINUTE, SECOND } from '../../time/units.js'
import type { Zone } from '../../time/zone.js'
import type { Bound } from './query.js'

const UNITS: Record<string, number> = { s: SECOND, m: MINUTE, h: HOUR, d: DAY, w: 7 * DAY, y: 365 * DAY }
const LONGEST_SPAN = 1000 * 365 * DAY

function span(text: string): number | undefined {
  const [, count, unit = ''] = /^(\d+) ?([a-z])$/.exec(text.trim().toLowerCase()) ?? []
  const length = Number(count) * Number(UNITS[unit])
  return length <= LONGEST_SPAN ? length : undefined
}

/** Milliseconds in a span such as `30d`. */
export function parseSpan(text: string, name: string): number {
  const length = span(text)
  if (length) return length
  throw new Refusal('malformed', `${name}="${text}" is no length of time; write it like 12h, 30d or 4w`)
}

/** A date, or `now` with an offset. A `+` that is not escaped in a URL arrives as a space. */
export function parseBound(text: string, name: string, zone: Zone): Bound {
  const written = text.trim().replace(/\s+/g, ' ')
  const relative = /^now(?: ?([-+ ])(.+))?$/i.exec(written)
  if (relative) {
    const offset = span(relative[2] ?? '0s')
    if (offset !== undefined) return { time: relative[1] === '-' ? -offset : offset, fromNow: true }
  } else {
    const time = parseDate(written.replace(/(\dT[\d:.]+) (\d\d:?\d\d)$/i, '$1+$2'), zone)?.instant
    if (time !== undefined) return { time, fromNow: false }
  }
  const examples = '2027-03-01, 2027-03-01T09:00:00Z, 1 Mar 2027 09:00 +0100, now or now+90d'
  throw new Refusal('malformed', `${name}="${text}" cannot be read as a date; write it like ${examples}`)
}

export function parseCount(text: string, name: string): number {
  if (/^\d+$/.test(text.trim())) return Number(text)
  throw new Refusal('malformed', `${name}="${text}" is no count; write a whole number, such as 50`)
}
