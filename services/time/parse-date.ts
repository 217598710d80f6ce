import { monthNamed, ZONE_ABBREVIATIONS } from './date-words.js'
import { findZone } from './named-zones.js'
import { HOUR } from './units.js'
import { calendarDay, clockTime, parseOffset, toInstant, UTC, type Zone } from './zone.js'

export interface ParsedDate {
  /** For a date with no time, the start of that day in the zone. */
  instant: number
  /** Only for a date with no time: its midnight in UTC. */
  day?: number
}

/** What a text says, before a zone is supposed for it. */
export interface DateReading {
  wall: number
  hasTime: boolean
  zone?: Zone
}

/** As in "+0100 (CET)" and "+01:00[Europe/Paris]". */
const ZONE_COMMENT = /(?<=[-+]\d\d:?\d\d|z|gmt|utc) ?[([].*[)\]]$/
/** XML Schema lets a date carry a zone. It is still that day. */
const ZONE_OF_DAY = /(?<=^\d{4}-\d\d-\d\d)(?:z|[-+]\d\d:\d\d)$/
const DOTTED_TIME = /(?<=\d{4},? (?:[a-z]+ )?\d\d?)\.(?=\d\d(?!\.?\d))/
/** "19:00-21:00" is an evening, and no offset from UTC. */
const RANGE = / \d\d?:\d\d-\d\d?:\d\d$/
const COMPACT = /^(\d{4})(\d\d)(\d\d)[t ]?(\d\d)(\d\d)(\d\d)?/
const TIME =
  /(?:^|(?<=\d)t|[ ,])(\d\d?)(?:[:h](\d\d)(?::(\d\d)(?:[.,](\d+))?)?|(?= ?[ap]\.?m\b))(?: ?([ap])\.?m\b\.?)?(.*)$/
const YEAR_FIRST = /^(\d{4})[-/. ]?(\d\d)[-/. ]?(\d\d)$|^(\d{4})[-/.](\d\d?)[-/.](\d\d?)$/
const YEAR_LAST = /^(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4})$/
const DAY_MONTH = /^(?:[a-z]+ ){0,2}(?<day>\d\d?) ?(?<month>[a-z]+) ?(?<year>\d{4}|\d\d)$/
const MONTH_DAY = /^(?:[a-z]+ )?(?<month>[a-z]+) (?<day>\d\d?) (?<year>\d{4})$/
const YEAR_MONTH = /^(?<year>\d{4}) (?<month>[a-z]+) (?<day>\d\d?)$/

/** Reads a date in any spelling that has one meaning. `zone` places a date that names none of its own. */
export function parseDate(text: string, zone: Zone): ParsedDate | undefined {
  const date = readDate(text)
  if (!date) return undefined
  const instant = toInstant(date.wall, date.zone ?? zone)
  return date.hasTime ? { instant } : { instant, day: date.wall }
}

export function readDate(text: string): DateReading | undefined {
  const trimmed = text.trim().replace(/\s+/g, ' ')
  if (trimmed.length > 120) return undefined
  const plain = trimmed
    .normalize('NFKD')
    .toLowerCase()
    .replace(/\p{M}/gu, '')
    .replace(ZONE_COMMENT, '')
    .replace(DOTTED_TIME, ':')
    .replace(/(?<= \d\d?h)(?!\d)/, '00')
    .replace(COMPACT, (_, y, m, d, hour, minute, second = '00') => `${y}-${m}-${d} ${hour}:${minute}:${second}`)
  if (RANGE.test(plain)) return undefined
  const match = TIME.exec(plain)
  if (!match) {
    const wall = readDay(plain.replace(ZONE_OF_DAY, ''))
    return wall === undefined ? undefined : { wall, hasTime: false }
  }
  // The date follows the time in "7 pm, 2 March 2027", and the year does in C's asctime.
  const rest = (match[6] ?? '').replace(/[()[\]]/g, '').trim()
  const [, zoneName = '', dateAfter = ''] = (match.index === 0 ? /^()(.*)$/ : /^(.*?)((?:^| )\d{4})?$/).exec(rest) ?? []
  const before = plain.slice(0, match.index)
  const whole = readDay(before)
  const day = whole ?? readDay(`${before} ${dateAfter}`)
  const time = readTime(match)
  if (day === undefined || time === undefined) return undefined
  const named = whole === undefined ? zoneName : rest
  if (!named || named === 'uhr') return { wall: day + time, hasTime: true }
  const zone = readZone(named)
  return zone && { wall: day + time, hasTime: true, zone }
}

function readTime([, hours, minutes, seconds, fraction, half]: RegExpExecArray): number | undefined {
  let hour = Number(hours)
  if (half === 'a' && hour > 12) return undefined
  if (half && hour <= 12) hour = (hour % 12) + (half === 'p' ? 12 : 0)
  const time = clockTime(hour, Number(minutes ?? 0), Number(seconds ?? 0))
  return time === undefined ? undefined : time + Number((fraction ?? '').padEnd(3, '0').slice(0, 3))
}

function readZone(name: string): Zone | undefined {
  const hours = ZONE_ABBREVIATIONS.get(name)
  // A "+" that went through a URL's query arrives as a space. Go prints an abbreviation after the offset.
  const numeric = name.replace(/^(?=\d\d:?\d\d$)/, '+').replace(/(?<=\d) [a-z]+$/, '')
  const offset = hours === undefined ? parseOffset(numeric) : hours * HOUR
  if (offset === 0) return UTC
  return offset === undefined ? findZone(name) : { offsetAt: () => offset }
}

function readDay(text: string): number | undefined {
  const bare = text.replace(/^[ ,]+|(?:[ ,@-]| (?:at|a|um|om|as|alle|a las)\b)+$/g, '')
  const numbers = bare.replace(/^[a-z]+\.?,? /, '')
  const iso = YEAR_FIRST.exec(numbers)
  if (iso) return calendarDay(Number(iso[1] ?? iso[4]), Number(iso[2] ?? iso[5]), Number(iso[3] ?? iso[6]))
  const local = YEAR_LAST.exec(numbers)
  if (local) {
    const [first, second, year] = [Number(local[1]), Number(local[3]), Number(local[4])]
    // Every country that writes dots puts the day first. With slashes, 03/04 is March or April.
    if (local[2] === '.' || first > 12 || first === second) return calendarDay(year, second, first)
    return second > 12 ? calendarDay(year, first, second) : undefined
  }
  const words = bare
    .replace(/(?<=\d)(?:st|nd|rd|th|er)\b|\b(?:of|de|the|on)\b/g, '')
    .replace(/[-,./ ]+/g, ' ')
    .trim()
  const {
    day,
    month = '',
    year = '',
  } = (DAY_MONTH.exec(words) ?? MONTH_DAY.exec(words) ?? YEAR_MONTH.exec(words))?.groups ?? {}
  // RFC 5322 §4.3
  const century = year.length > 2 ? 0 : Number(year) < 50 ? 2000 : 1900
  return calendarDay(century + Number(year), monthNamed(month) ?? 0, Number(day))
}
