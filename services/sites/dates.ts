import type { Position } from '../markup/position.js'
import { partsOf, rfc822, rfc3339 } from '../time/format-date.js'
import { MINUTE } from '../time/units.js'
import { mistake } from './problems.js'

export interface SiteDate {
  /** The date and time as written, counted as if in UTC. */
  readonly wall: number
  /** Minutes ahead of UTC. */
  readonly offset: number
}

const DAY = /^(\d{4})[-/](\d\d?)[-/](\d\d?)(?!\d)/
const TIME = /^(?:[T ]\s*(\d\d?):([0-5]\d)(?::([0-5]\d)(?:\.\d+)?)?\s*(?:Z|([+-])([01]\d|2[0-3]):?([0-5]\d))?)?$/i

const ENGLISH = 'January February March April May June July August September October November December'.split(' ')
const FRENCH = 'janvier février mars avril mai juin juillet août septembre octobre novembre décembre'.split(' ')
const FRENCH_DAYS = 'dimanche lundi mardi mercredi jeudi vendredi samedi'.split(' ')

/** Without `keepsTime`, whatever follows the day is dropped. */
export function readDate(written: string, keepsTime: boolean, at: Position | undefined): SiteDate {
  const text = written.trim()
  const [start = '', year, month, day] = DAY.exec(text) ?? []
  const time = TIME.exec(keepsTime ? text.slice(start.length) : '')
  const [, hour = 0, minute = 0, second = 0, sign, zoneHours = 0, zoneMinutes = 0] = time ?? []
  const wall = Date.UTC(Number(year), Number(month) - 1, Number(day), Number(hour), Number(minute), Number(second))
  const read = new Date(wall)
  if (!time || read.getUTCMonth() !== Number(month) - 1 || read.getUTCDate() !== Number(day)) {
    throw mistake(at, `"${text}" is not a date; write it as 2027-03-02${keepsTime ? ' or 2027-03-02 19:30' : ''}`)
  }
  return { wall, offset: (sign === '-' ? -1 : 1) * (Number(zoneHours) * 60 + Number(zoneMinutes)) }
}

/** Orders dates. No date is before every date. */
export function instantOf(date: SiteDate | undefined): number {
  return date ? date.wall - date.offset * MINUTE : Number.MIN_SAFE_INTEGER
}

export function monthName(month: number, language: string): string {
  return (language === 'fr' ? FRENCH : ENGLISH)[month - 1] ?? ''
}

export function dateInWords({ wall }: SiteDate, language: string, withTime: boolean): string {
  const { year, month, day, hour, minute } = partsOf(wall)
  const name = monthName(Number(month), language)
  const [date, at] =
    language === 'fr'
      ? [`${FRENCH_DAYS[new Date(wall).getUTCDay()]} ${Number(day)} ${name} ${year}`, 'à']
      : [`${name} ${Number(day)}, ${year}`, 'at']
  return withTime ? `${date} ${at} ${Number(hour)}h${minute}` : date
}

export function formatDate({ wall, offset }: SiteDate, format: string): string {
  if (format === 'rfc822') return rfc822(wall).replace('GMT', zoneOf(offset, ''))
  if (format === 'rfc3339') return offset ? rfc3339(wall).replace('Z', zoneOf(offset, ':')) : rfc3339(wall)
  const { year, month, day, hour, minute, second } = partsOf(wall)
  const fields: Record<string, string> = { Y: year, M: month, D: day, h: hour, m: minute, s: second, '%': '%' }
  return format.replace(/%(.)/g, (written, letter: string) => fields[letter] ?? written)
}

function zoneOf(offset: number, separator: string): string {
  const { hour, minute } = partsOf(Math.abs(offset) * MINUTE)
  return `${offset < 0 ? '-' : '+'}${hour}${separator}${minute}`
}
