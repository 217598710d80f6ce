import type { DateReading } from '../../../time/parse-date.js'
import { DAY, MINUTE } from '../../../time/units.js'
import { END_OF_TIME, startOfDay, toInstant, UTC, type Zone } from '../../../time/zone.js'
import type { Event } from '../../event.js'
import { parseRule, type Rule } from '../../recurrence/recurrence-rule.js'
import { withoutDate } from '../corrections.js'
import { type EntryContext, unreadableDate } from '../entry.js'
import { labelOf, quote, tooLong } from '../warnings.js'
import type { Component } from './component.js'
import { type Property, parameterOf } from './content-line.js'
import type { FileZones } from './file-zones.js'
import { dayOf, instantOf, type Length, readDuration, readTime } from './time-values.js'
import { firstWholeDay } from './whole-days.js'

const MAX_RULES = 16
/** If one of these dates is unreadable, an event is missing or at the wrong time. */
const PLACING = ['DTSTART', 'RECURRENCE-ID', 'RDATE']
const NO_RULES: readonly Rule[] = []
const ONE_DAY: Length = { days: 1, exact: 0 }

/** A VEVENT: the event at its own DTSTART, and what makes it a series or a part of one. */
export interface Entry {
  event: Event
  /** DTSTART on the clocks of `zone`. */
  wall: number | undefined
  /** UTC for an all-day event. */
  zone: Zone
  /** Where the event's days begin, even if it lasts all day. */
  local: Zone
  length: Length | undefined
  /** For whole days that are written as times: from `wall` to the midnight that it stands for. */
  toMidnight: number | undefined
  rules: readonly Rule[]
  /** EXRULE */
  excludingRules: readonly Rule[]
  added: { start: DateReading; length: Length | undefined }[]
  excluded: DateReading[]
  recurrenceId: DateReading | undefined
  /** RANGE=THISANDFUTURE */
  changesLater: boolean
}

/** Gives `event`, which holds the VEVENT's texts, its times. */
export function readEntry(vevent: Component, event: Event, zones: FileZones, context: EntryContext): Entry {
  const isPrivate = event.private === true
  const timeIn = (property: Property, text: string): DateReading | undefined => {
    const time = readTime(text, zones.of(property, isPrivate))
    const report = PLACING.includes(property.name) ? context.warn : context.note
    if (time) return time
    if (isPrivate) report(`${labelOf(event)}: its ${property.name} is unreadable or ambiguous.`)
    else report(unreadableDate(labelOf(event), text, '20270302T190500'))
    return undefined
  }
  const time = (name: string): DateReading | undefined => {
    const property = vevent.first(name)
    return property && timeIn(property, property.value)
  }
  if (vevent.cut) context.warn(tooLong(labelOf(event)))

  const recurrence = vevent.first('RECURRENCE-ID')
  const recurrenceId = time('RECURRENCE-ID')
  const start = time('DTSTART') ?? recurrenceId
  const local = start?.zone ?? zones.fallback
  const allDay = start !== undefined && (!start.hasTime || isOutlookDay(vevent, start))
  const entry: Entry = {
    event,
    wall: start?.wall,
    zone: allDay ? UTC : local,
    local,
    length: undefined,
    toMidnight: undefined,
    rules: readRules(vevent, 'RRULE', event, start, context),
    excludingRules: readRules(vevent, 'EXRULE', event, start, context),
    added: [],
    excluded: [],
    recurrenceId,
    changesLater: recurrence !== undefined && parameterOf(recurrence, 'RANGE')?.toUpperCase() === 'THISANDFUTURE',
  }
  const created = time('CREATED')
  const modified = time('LAST-MODIFIED')
  event.published = created && instantOf(created, zones.fallback)
  event.modified = modified && instantOf(modified, zones.fallback)
  if (!start) {
    if (!vevent.first('DTSTART') && !recurrence) context.warn(`${labelOf(event)} has no DTSTART, so it is on no day.`)
    return { ...entry, event: withoutDate(event) }
  }

  event.allDay = allDay
  event.timeZone = entry.zone === UTC ? undefined : entry.zone.name
  event.start = toInstant(start.wall, entry.zone)
  entry.length =
    lengthUntil(time('DTEND'), event.start, entry) ??
    lengthOf(vevent.text('DURATION'), allDay) ??
    (allDay ? ONE_DAY : undefined)
  event.end = endOf(start.wall, event.start, entry.length, entry.zone)
  const firstDay = allDay ? undefined : firstWholeDay(vevent, start, entry, zones.fallback)
  if (firstDay !== undefined) entry.toMidnight = firstDay - start.wall
  if (vevent.first('EXDATE') || vevent.first('RDATE')) readListedDates(vevent, entry, zones, timeIn)
  return entry
}

function readListedDates(
  vevent: Component,
  entry: Entry,
  zones: FileZones,
  timeIn: (property: Property, text: string) => DateReading | undefined,
): void {
  for (const property of vevent.all('EXDATE')) {
    for (const text of valuesOf(property)) {
      const excluded = timeIn(property, text)
      if (excluded) entry.excluded.push(excluded)
    }
  }
  for (const property of vevent.all('RDATE')) {
    for (const text of valuesOf(property)) {
      const [, from = text, until = ''] = /^(.*T[^/]*)\/(.*)$/i.exec(text.slice(0, 100)) ?? []
      const added = timeIn(property, from)
      if (!added) continue
      const end = until ? readTime(until, zones.of(property, entry.event.private)) : undefined
      entry.added.push({
        start: added,
        length: lengthOf(until, entry.event.allDay) ?? lengthUntil(end, instantOf(added, entry.zone), entry),
      })
    }
  }
}

export function endOf(wall: number, start: number, length: Length | undefined, zone: Zone): number | undefined {
  if (!length) return undefined
  const end = (length.days ? toInstant(wall + length.days * DAY, zone) : start) + length.exact
  return end > start && end <= END_OF_TIME ? end : undefined
}

function valuesOf({ value }: Property): string[] {
  return value.split(',').filter((text) => text.trim())
}

/** Outlook writes an all-day event as times from midnight to midnight, with a mark of its own. */
function isOutlookDay(vevent: Component, start: DateReading): boolean {
  return start.wall === startOfDay(start.wall) && vevent.text('X-MICROSOFT-CDO-ALLDAYEVENT')?.toUpperCase() === 'TRUE'
}

function lengthUntil(end: DateReading | undefined, start: number, { event, zone, local }: Entry): Length | undefined {
  if (!end) return undefined
  if (!event.allDay) {
    const exact = instantOf(end, zone) - start
    return exact > 0 ? { days: 0, exact } : undefined
  }
  // A time that is not some zone's midnight, such as 23:59:59, lies within the last day.
  const days = Math.ceil(
    ((end.zone === UTC && end.wall % (30 * MINUTE) === 0 ? dayOf(end, local) : end.wall) - start) / DAY,
  )
  return days > 0 ? { days, exact: 0 } : undefined
}

function lengthOf(duration: string | undefined, allDay: boolean): Length | undefined {
  const length = duration ? readDuration(duration) : undefined
  if (!length || length.days + length.exact === 0) return undefined
  return allDay ? { days: length.days + Math.ceil(length.exact / DAY), exact: 0 } : length
}

function readRules(
  vevent: Component,
  name: 'RRULE' | 'EXRULE',
  event: Event,
  start: DateReading | undefined,
  { warn, note }: EntryContext,
): readonly Rule[] {
  if (!vevent.first(name)) return NO_RULES
  const rules: Rule[] = []
  const written = vevent.all(name).slice(0, MAX_RULES + 1)
  for (const [index, { value }] of written.entries()) {
    const rule = index < MAX_RULES && parseRule(value)
    if (rule) {
      rules.push(start && isAnniversary(rule, start.wall) ? { ...rule, monthDays: [] } : rule)
      continue
    }
    const problem = `${labelOf(event)}: ${event.private ? 'its rule' : `the rule ${quote(value)}`} cannot be read`
    if (name === 'RRULE') warn(`${problem}, so its repeats are missing.`)
    else note(`${problem}, so it excludes nothing.`)
  }
  return rules
}

/** Google writes a yearly event with BYMONTHDAY and no BYMONTH, which in RFC 5545 is that day of every month. */
function isAnniversary(rule: Rule, start: number): boolean {
  if (rule.frequency !== 'YEARLY' || rule.monthDays.length !== 1) return false
  const { weekdays, months, weeks, yearDays, hours, minutes, seconds, positions } = rule
  const others = [weekdays, months, weeks, yearDays, hours, minutes, seconds, positions]
  return rule.monthDays[0] === new Date(start).getUTCDate() && others.every(({ length }) => length === 0)
}
