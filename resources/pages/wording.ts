import { partsOf, shortTime } from '../../services/time/format-date.js'

const MONTHS = 'January February March April May June July August September October November December'.split(' ')
const WEEKDAYS = 'Sunday Monday Tuesday Wednesday Thursday Friday Saturday'.split(' ')

/** How many colours the style sheet has for sources and initials. */
export const COLOURS = 10

/** `1 event`, `1,200 events` */
export function counted(count: number, one: string, many = `${one}s`): string {
  return `${count.toLocaleString('en')} ${count === 1 ? one : many}`
}

/** The text, cut at a character's end if it is longer than `length`. */
export function clipped(text: string, length: number): string {
  if (text.length <= length) return text
  return `${text.slice(0, length).replace(/[\ud800-\udbff]$|\s+\S{0,20}$/, '')}…`
}

/** A text as one short line, for a title or a link's preview. */
export function excerpt(text: string | undefined, length = 200): string | undefined {
  return clipped((text ?? '').replace(/\s+/g, ' ').trim(), length) || undefined
}

/** `March 2027`. This and the rest take wall times. */
export function monthAndYear(wall: number): string {
  return `${MONTHS[new Date(wall).getUTCMonth()]} ${partsOf(wall).year}`
}

/** `2 March 2027` */
export function dayMonthYear(wall: number): string {
  return `${new Date(wall).getUTCDate()} ${monthAndYear(wall)}`
}

/** `Tuesday 2 March 2027` */
export function fullDate(wall: number): string {
  return `${WEEKDAYS[new Date(wall).getUTCDay()]} ${dayMonthYear(wall)}`
}

/** `Tue 2 Mar`, with the year if that is not the one of `near`. */
export function briefDate(wall: number, near: number): string {
  const { weekday, day, monthName, year } = partsOf(wall)
  return `${weekday} ${Number(day)} ${monthName}${year === partsOf(near).year ? '' : ` ${year}`}`
}

export function timeOfDay(wall: number): string {
  return shortTime(partsOf(wall))
}

export function zoneLabel(name: string): string {
  return name.replaceAll('_', ' ')
}
