import { Pacer } from '../../concurrency/pacer.js'
import { append } from '../../groups.js'
import { printableLine } from '../../text/control-characters.js'
import { partsOf, rfc822, shortTime } from '../../time/format-date.js'
import { requireZone } from '../../time/named-zones.js'
import { DAY } from '../../time/units.js'
import { startOfDay, toWall, type Zone } from '../../time/zone.js'
import type { MergedEvent, Result } from '../result.js'
import { writeEach } from './output.js'
import { markedTitle } from './wording.js'

const TIME_WIDTH = '09:00-10:00  '.length
const UNDATED = Number.MAX_VALUE

/** Text for a terminal: each day, and below it the events that start on it. */
export async function writeAgenda({ channel, events, timeZone }: Result): Promise<Buffer> {
  const zone = requireZone(timeZone)
  const head = `${printableLine(channel.title)} (times in ${printableLine(timeZone)})\n`
  const lines = linesOf(await byDay(events, zone), zone)
  return writeEach(head, lines, (line) => line, events.length === 0 ? '\nNo events.\n' : '')
}

async function byDay(events: readonly MergedEvent[], zone: Zone): Promise<Map<number, MergedEvent[]>> {
  const days = new Map<number, MergedEvent[]>()
  await new Pacer().each(events, (event) => {
    const start = event.start ?? event.published
    const day = start === undefined ? UNDATED : startOfDay(event.allDay ? start : toWall(start, zone))
    append(days, day, event)
  })
  return days
}

function* linesOf(days: Map<number, MergedEvent[]>, zone: Zone): Generator<string> {
  const startOf = (event: MergedEvent): number => event.start ?? event.published ?? 0
  for (const [day, events] of [...days].sort(([one], [other]) => one - other)) {
    yield `\n${day === UNDATED ? 'No date' : rfc822(day, true)}\n`
    events.sort((one, other) => Number(other.allDay) - Number(one.allDay) || startOf(one) - startOf(other))
    for (const event of events) yield entry(event, day, zone)
  }
}

function entry(event: MergedEvent, day: number, zone: Zone): string {
  const { time, until } = timesOf(event, day, zone)
  let lines = `  ${time.padEnd(TIME_WIDTH)}${printableLine(markedTitle(event) ?? '(no title)')}\n`
  for (const detail of [until, event.location?.name ?? event.location?.href, event.eventLink ?? event.link]) {
    if (detail) lines += `  ${' '.repeat(TIME_WIDTH)}${printableLine(detail)}\n`
  }
  return lines
}

function timesOf({ start, end, allDay }: MergedEvent, day: number, zone: Zone): { time: string; until?: string } {
  if (start === undefined) return { time: day === UNDATED ? '' : 'published' }
  if (allDay) {
    const lastDay = end === undefined ? day : end - DAY
    return lastDay > day ? { time: 'all day', until: `until ${rfc822(lastDay, true)}` } : { time: 'all day' }
  }
  const time = shortTime(partsOf(toWall(start, zone)))
  if (end === undefined) return { time }
  const wallEnd = toWall(end, zone)
  const endTime = shortTime(partsOf(wallEnd))
  if (wallEnd <= day + DAY) return { time: `${time}-${endTime}` }
  return { time, until: `until ${rfc822(wallEnd, true)} ${endTime}` }
}
