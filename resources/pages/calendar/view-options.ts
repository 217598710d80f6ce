import { Refusal } from '../../../services/refusal.js'
import { findZone } from '../../../services/time/named-zones.js'
import { calendarDay, startOfDay, toWall, type Zone } from '../../../services/time/zone.js'

/** The parameters that say how a calendar is shown, and not what is in it. */
export const VIEW_PARAMETERS = ['month', 'from', 'next', 'tz', 'embed', 'lang']

/** Gives the address of another view of the same calendar. */
export type Link = (view: { month?: number; from?: number }) => string | undefined

/** How a reader asks to see a calendar. Days are wall times. */
export interface ViewOptions {
  zone: Zone
  zoneName: string
  now: number
  today: number
  /** The first day of the month that is wanted as a grid. */
  month?: number
  /** The day on which the agenda starts. */
  from?: number
  /** The agenda shows this many events, and has no other pages. */
  next?: number
  isEmbedded: boolean
}

export function viewOptionsOf(parameters: URLSearchParams, defaultZone: string, now: number): ViewOptions {
  // The + of Etc/GMT+5 arrives as a space.
  const name =
    parameters
      .get('tz')
      ?.trim()
      .replace(/ (?=\d+$)/, '+') || defaultZone
  const zone = findZone(name)
  if (!zone) throw new Refusal('malformed', `tz="${name}" is not a time zone; use an IANA name such as Europe/Paris`)
  const today = startOfDay(toWall(now, zone))
  const thisMonth = parameters.has('month') ? monthFrom(today) : undefined
  return {
    zone,
    zoneName: zone.name ?? name,
    now: toWall(now, zone),
    today,
    month: dayIn(parameters, 'month', /^(\d{4})-(\d\d?)$/, '2027-03') ?? thisMonth,
    from: dayIn(parameters, 'from', /^(\d{4})-(\d\d?)-(\d\d?)$/, '2027-03-01'),
    next: countIn(parameters),
    isEmbedded: parameters.has('embed'),
  }
}

/** The first day of the month that lies `count` months after the one of `day`. */
export function monthFrom(day: number, count = 0): number {
  const date = new Date(day)
  return Date.UTC(date.getUTCFullYear(), date.getUTCMonth() + count)
}

function countIn(parameters: URLSearchParams): number | undefined {
  const text = parameters.get('next')?.trim()
  if (!text) return undefined
  if (!/^[1-9]\d?$/.test(text)) throw new Refusal('malformed', `next="${text}" is not a number from 1 to 99`)
  return Number(text)
}

function dayIn(parameters: URLSearchParams, name: string, form: RegExp, example: string): number | undefined {
  const text = parameters.get(name)?.trim()
  if (!text) return undefined
  const [, year, month, day = 1] = form.exec(text) ?? []
  const wall = calendarDay(Number(year), Number(month), Number(day))
  if (wall === undefined) throw new Refusal('malformed', `${name}="${text}" cannot be read; write it like ${example}`)
  return wall
}
