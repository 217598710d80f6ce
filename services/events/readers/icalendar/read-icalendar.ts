import { Pacer } from '../../../concurrency/pacer.js'
import { append } from '../../../groups.js'
import type { DecodeOptions } from '../../../text/decode.js'
import type { Calendar, Channel, Event } from '../../event.js'
import type { SourceOptions } from '../../source-options.js'
import { corrected } from '../../uncorrected.js'
import { withoutEntities } from '../corrections.js'
import { type EntryContext, resolveLink, type SourceContext } from '../entry.js'
import { withoutDuplicates } from '../listed-calendar.js'
import { Warnings } from '../warnings.js'
import type { Component } from './component.js'
import { Expansion, type Limits } from './expansion.js'
import { FileZones } from './file-zones.js'
import { type Outline, type Outlines, parsed, readOutlines } from './outline.js'
import { privacyAmong } from './private-events.js'
import { recurs, resolveRevisions, type UidGroup } from './revisions.js'
import { unfold } from './unfold.js'
import { type Entry, readEntry } from './vevent.js'
import { readTidyTexts, withoutEmailAddresses } from './vevent-text.js'
import { asMeant } from './whole-days.js'

/** Reads the VEVENTs of an iCalendar file (RFC 5545). */
export async function readICalendar(
  bytes: Uint8Array,
  options: DecodeOptions & Limits & SourceContext & { source?: SourceOptions },
): Promise<Calendar> {
  const pacer = new Pacer()
  const warnings = new Warnings()
  const { outlines, complete } = await outlinesIn(bytes, options, warnings, pacer)
  const byUid = await readEntries(
    outlines,
    { zone: options.zone, baseUrl: options.baseUrl, warn: warnings.warn, note: warnings.note },
    options.source?.timeZone !== undefined,
    pacer,
  )
  if (!complete) warnings.cutShort(byUid.size)
  const singles: Event[] = []
  const groups: UidGroup[] = []
  for (const entries of byUid.values()) {
    if (pacer.shouldYield) await pacer.yield()
    const [first] = entries
    if (first && entries.length === 1 && !recurs(first) && !first.recurrenceId && first.excluded.length === 0) {
      singles.push(asMeant(first))
      continue
    }
    const group = await resolveRevisions(entries, warnings.note, pacer)
    for (const event of group.singles) singles.push(event)
    if (group.series.length > 0) groups.push(group)
  }
  const limits = { maxOccurrences: options.maxOccurrences, maxEvents: options.maxEvents }
  return recurringCalendar(readChannel(outlines[0]?.calendar, options.baseUrl), singles, groups, limits, warnings)
}

/** Unfolding joins indented lines. Only a file that shows signs of that is read again without its indentation. */
async function outlinesIn(
  bytes: Uint8Array,
  options: DecodeOptions,
  warnings: Warnings,
  pacer: Pacer,
): Promise<Outlines> {
  const read = async (isIndented: boolean): Promise<Outlines> =>
    readOutlines(await unfold(bytes, options, warnings.note, pacer, isIndented), pacer)
  let found = await read(false)
  if (found.joined > 0) {
    const unindented = await read(true)
    if (unindented.joined < found.joined) found = unindented
  }
  if (found.losesEvents) warnings.warn('An event was left out, since its BEGIN:VEVENT is not on a line of its own.')
  return found
}

/** Groups entries by UID. An entry without a UID is a group of its own. */
async function readEntries(
  outlines: readonly Outline[],
  context: EntryContext,
  zoneIsGiven: boolean,
  pacer: Pacer,
): Promise<Map<string | Entry, Entry[]>> {
  const byUid = new Map<string | Entry, Entry[]>()
  for (const { calendar, events } of outlines) {
    const zones = new FileZones(calendar, context, zoneIsGiven)
    // RFC 5546 §3.2.5: such a file cancels its events, whatever their STATUS.
    const cancels = calendar.text('METHOD')?.toUpperCase() === 'CANCEL'
    const isLuma = calendar.text('PRODID')?.startsWith('-//Luma//')
    if (hasLooseEvent(calendar)) context.warn('An event was left out, since it lacks its BEGIN:VEVENT line.')
    const isPrivate = await privacyAmong(events, pacer)
    await pacer.each(events, (unread) => {
      const vevent = parsed(unread)
      let texts = readTidyTexts(vevent, unread, context.baseUrl)
      if (isPrivate(vevent)) texts.private = true
      if (cancels) texts.status = 'cancelled'
      // Luma marks every event as tentative.
      if (texts.status === 'tentative' && (isLuma || texts.id?.endsWith('@events.lu.ma'))) {
        texts = corrected(texts, { status: undefined })
      }
      const entry = readEntry(vevent, texts, zones, context)
      append(byUid, entry.event.id ?? entry, entry)
    })
    if (pacer.shouldYield) await pacer.yield()
  }
  return byUid
}

function hasLooseEvent(calendar: Component): boolean {
  return calendar.first('DTSTART') !== undefined
}

function readChannel(calendar: Component | undefined, baseUrl: string | undefined): Channel {
  const name = withoutEntities(calendar?.text('NAME') ?? calendar?.text('X-WR-CALNAME'))
  // Google names a person's own calendar after their e-mail address.
  const title = name?.includes('@') ? withoutEmailAddresses(name) || undefined : name
  // DESCRIPTION and URL may then be that event's, and it may be private.
  if (!calendar || hasLooseEvent(calendar)) return { title }
  return {
    title,
    description: withoutEntities(calendar.text('DESCRIPTION') ?? calendar.text('X-WR-CALDESC')),
    link: resolveLink(calendar.text('URL'), baseUrl),
  }
}

/** A function of its own, so that a calendar that is kept does not hold on to the file that it came from. */
function recurringCalendar(
  channel: Channel,
  singles: readonly Event[],
  groups: readonly UidGroup[],
  limits: Limits,
  found: Warnings,
): Calendar {
  return {
    channel,
    isPartial: found.isPartial,
    async events(window) {
      const pacer = new Pacer()
      const warnings = new Warnings()
      const expansion = new Expansion(window, limits, warnings.warn, pacer)
      for (const group of groups) await expansion.add(group)
      const events = await withoutDuplicates(singles.concat(expansion.events), warnings.note, pacer)
      return { events, warnings: [...found.list(), ...warnings.list()], complete: found.complete && warnings.complete }
    },
  }
}
