import { type DateReading, type ParsedDate, readDate } from '../../../time/parse-date.js'
import { DAY, HOUR, MINUTE } from '../../../time/units.js'
import { startOfDay, toInstant, type Zone } from '../../../time/zone.js'
import type { Event } from '../../event.js'
import type { SourceOptions } from '../../source-options.js'
import { timesOf } from '../entry.js'
import { plain } from './columns.js'

export type DateOrder = NonNullable<SourceOptions['dateOrder']>

/** What the cells of a row's start, or of its end, say. */
export interface Moment {
  day?: number
  /** Since midnight. */
  time?: number
  /** The date came with midnight, which a spreadsheet may add to a bare one. */
  hasMidnight?: boolean
  /** The end of a range such as `7-9pm`. */
  until?: number
  zone?: Zone
  /** The first cell that is neither a date nor a time. */
  unreadable?: string
}

const LONGEST = 120
const NUMERIC_DATE = /(?<![\d:./-])(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4}|\d\d)(?![\d:]|[-/.]\d)/
const CLOCK =
  /^(\d\d?)(?: ?[:.h] ?(\d\d)(?::(\d\d))?|(\d\d))?(?: ?(?:h|uhr|heures?|hrs))?(?: ?([ap])\.? ?m\.?)?(?: ([a-z]{1,5}))?$/
const RANGE_WORD = / ?[-–—] ?| (?:to|until|till|bis|à|a) /
const WHOLE_DAY = /^(all day|toute la journee|journee( entiere)?|ganztagig|ganztags|ganztaegig)?$/
/** A spreadsheet counts days from 30 December 1899, and saves that number for a cell with no date format. */
const SERIAL = { pattern: /^[4-6]\d{4}([.,]\d+)?$/, of1970: 25_569 }

/** The order that a cell's date must be in, or `unknown` if it has two meanings. Other cells give nothing. */
export function orderShownBy(cell: string): DateOrder | 'unknown' | undefined {
  const [, first, separator, second, year = ''] = NUMERIC_DATE.exec(cell.slice(0, LONGEST)) ?? []
  if (!first) return undefined
  // 27-03-13 is in 2027 for a Swede, and in 2013 for others.
  if (separator === '-' && year.length === 2) return 'unknown'
  if (Number(second) > 12) return Number(first) > 12 ? undefined : 'mdy'
  if (separator === '.' || Number(first) > 12) return 'dmy'
  return Number(first) === Number(second) ? undefined : 'unknown'
}

/** Each cell may hold a date, a time or both, whatever its heading says. */
export function readMoment(cells: readonly string[], order: DateOrder | undefined): Moment {
  const moment: Moment = {}
  for (const cell of cells) {
    const text = cell
      .slice(0, LONGEST + 1)
      .toLowerCase()
      .replace(/\s+/g, ' ')
    const date = CLOCK.test(text) ? undefined : readCellDate(text, order)
    const times = date ? undefined : readTimes(text)
    if (date) {
      const day = startOfDay(date.wall)
      moment.day ??= day
      moment.hasMidnight ||= date.hasTime && date.wall === day
      if (date.wall > day || (date.hasTime && date.zone))
        Object.assign(moment, { time: date.wall - day, zone: date.zone })
    } else if (times) Object.assign(moment, times)
    else if (!WHOLE_DAY.test(plain(text))) moment.unreadable ??= cell
  }
  return moment
}

function readCellDate(text: string, order: DateOrder | undefined): DateReading | undefined {
  if (SERIAL.pattern.test(text)) {
    const minutes = Math.round(((Number(text.replace(',', '.')) - SERIAL.of1970) * DAY) / MINUTE)
    return { wall: minutes * MINUTE, hasTime: false }
  }
  const known = order ?? orderShownBy(text)
  const iso = text.replace(NUMERIC_DATE, (_, a: string, _separator, b: string, c: string) => {
    const [year, month, day] = known === 'ymd' ? [a, b, c] : known === 'mdy' ? [c, a, b] : [c, b, a]
    return `${year.padStart(4, '20')}-${month.padStart(2, '0')}-${day.padStart(2, '0')}`
  })
  return readDate(iso.replace(/^le /, '').replace(/(?<= \d\d?) uhr$/, ':00'))
}

/** `7pm`, `19.30`, `19h30`, `19 Uhr` or `noon`, or a range of two. */
function readTimes(text: string): Moment | undefined {
  const [from = '', to, extra] = text
    .replace(/^(from|at|von|ab|um|de|dès|à) /, '')
    .replace(/(12 ?)?(noon|midday|midi\b)/g, '12pm')
    .replace(/(12 ?)?(midnight|minuit)/g, '12am')
    .split(RANGE_WORD)
  const [start, end] = [readClock(from), to === undefined ? undefined : readClock(to)]
  if (!start || extra !== undefined || (to !== undefined && !end)) return undefined
  if (!end) return { time: start.time, zone: start.zone }
  // In 7-9pm and 7pm-9 both are in the evening, but not in 11-1pm or 10pm-2.
  const [laterStart, laterEnd] = [start.time + 12 * HOUR, end.time + 12 * HOUR]
  return {
    time: !start.half && end.half === 'p' && laterStart < end.time ? laterStart : start.time,
    until:
      !end.half && start.half && end.time < start.time && start.time < laterEnd && laterEnd <= DAY
        ? laterEnd
        : end.time,
    zone: start.zone ?? end.zone,
  }
}

function readClock(text: string): { time: number; half?: string; zone?: Zone } | undefined {
  const [, hour, minute, second = '00', compact, half, zone = ''] = CLOCK.exec(text) ?? []
  const clock = `${hour}:${minute ?? compact ?? '00'}:${second}${half ? ` ${half}m` : ''}`
  const read = hour ? readDate(`1970-01-01 ${clock} ${zone}`) : undefined
  return read && { time: read.wall, half, zone: read.zone }
}

/** An end with no date is on the start's day, or past midnight on the next. An end with no time names the last day. */
export function timesOfRow(
  day: number,
  start: Moment,
  end: Moment,
  zone: Zone,
): Pick<Event, 'start' | 'end' | 'allDay'> {
  const at = (day: number, time: number | undefined, own = start.zone): ParsedDate =>
    time === undefined ? { instant: toInstant(day, zone), day } : { instant: toInstant(day + time, own ?? zone) }
  const startTime = start.time ?? (start.hasMidnight && end.time !== undefined ? 0 : undefined)
  const endTime = end.time ?? start.until ?? (end.hasMidnight && startTime !== undefined ? 0 : undefined)
  const from = at(day, startTime)
  if ((end.day ?? day) !== day) return timesOf(from, at(end.day ?? day, endTime, end.zone), zone)
  if (endTime === undefined || startTime === undefined) return timesOf(from, undefined, zone)
  return timesOf(from, at(endTime < startTime ? day + DAY : day, endTime, end.zone), zone)
}
