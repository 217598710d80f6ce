import { rfc5545 } from '../../time/format-date.js'
import { withoutEmailAddresses } from '../readers/icalendar/vevent-text.js'
import type { MergedEvent, Result } from '../result.js'
import { contentLine, escapeValue, textLine, uriValue } from './content-line.js'
import { writeEach } from './output.js'
import { channelDescription, degrees, markedTitle, pictureType } from './wording.js'

/** RFC 5545 §3.3.8 */
const MAX_INTEGER = 2 ** 31 - 1
/** RFC 5545 §3.6: a calendar has at least one component. This one shows nothing. */
const UTC_ZONE =
  'BEGIN:VTIMEZONE\r\nTZID:UTC\r\nBEGIN:STANDARD\r\nDTSTART:19700101T000000\r\n' +
  'TZOFFSETFROM:+0000\r\nTZOFFSETTO:+0000\r\nEND:STANDARD\r\nEND:VTIMEZONE\r\n'
const ENDS_LINK = /^[.,;:!?)\]>"']{0,3}(\s|$)/

export function writeICalendar(result: Result): Promise<Buffer> {
  const { title, link, ttl } = result.channel
  const description = channelDescription(result)
  // RFC 7986 §5.7: the interval is positive. Most clients know only the X- names.
  const refresh = `PT${Math.max(1, Math.ceil(ttl))}M`
  const head =
    'BEGIN:VCALENDAR\r\nVERSION:2.0\r\nPRODID:-//Turnout//Turnout//EN\r\nCALSCALE:GREGORIAN\r\n' +
    textLine('NAME', title) +
    textLine('X-WR-CALNAME', title) +
    textLine('DESCRIPTION', description) +
    textLine('X-WR-CALDESC', description) +
    urlLine(link) +
    `REFRESH-INTERVAL;VALUE=DURATION:${refresh}\r\nX-PUBLISHED-TTL:${refresh}\r\n`
  const isEmpty = result.events.every(({ start, published }) => (start ?? published) === undefined)
  return writeEach(isEmpty ? head + UTC_ZONE : head, result.events, vevent, 'END:VCALENDAR\r\n')
}

function vevent(event: MergedEvent): string {
  const { published, modified, sequence, keywords, status } = event
  const start = event.start ?? published
  if (start === undefined) return ''
  let lines = `BEGIN:VEVENT\r\n${textLine('UID', uidOf(event.id))}DTSTAMP:${rfc5545(modified ?? published ?? start)}\r\n`
  lines += timeLines(start, event.start === undefined ? { allDay: false, end: event.end } : event)
  lines += textLine('SUMMARY', markedTitle(event))
  lines += textLine('DESCRIPTION', descriptionWithLink(event))
  lines += locationLine(event)
  lines += urlLine(event.eventLink ?? event.link)
  lines += detailLines(event)
  lines += organizerLine(event)
  if (keywords.length > 0) lines += contentLine(`CATEGORIES:${keywords.map(escapeValue).join(',')}`)
  if (status) lines += `STATUS:${status.toUpperCase()}\r\n`
  if (sequence !== undefined) lines += `SEQUENCE:${Math.min(Math.max(Math.trunc(sequence), 0), MAX_INTEGER)}\r\n`
  if (published !== undefined) lines += `CREATED:${rfc5545(published)}\r\n`
  if (modified !== undefined) lines += `LAST-MODIFIED:${rfc5545(modified)}\r\n`
  return `${lines}TRANSP:TRANSPARENT\r\nEND:VEVENT\r\n`
}

/** Dropping what iCalendar cannot carry could make two ids one. */
function uidOf(id: string): string {
  return id.replace(/\p{Cc}/gu, encodeURIComponent)
}

function timeLines(start: number, { end, allDay }: Pick<MergedEvent, 'end' | 'allDay'>): string {
  const type = allDay ? ';VALUE=DATE' : ''
  const from = rfc5545(start, allDay)
  const to = end === undefined ? from : rfc5545(end, allDay)
  // RFC 5545 §3.8.2.2: the end, as written, is later than the start.
  return to > from ? `DTSTART${type}:${from}\r\nDTEND${type}:${to}\r\n` : `DTSTART${type}:${from}\r\n`
}

/** Google Calendar is reported not to show URL, so a description that lacks the web link ends with it. */
function descriptionWithLink({ description, eventLink, link }: MergedEvent): string | undefined {
  const page = eventLink ?? link
  if (!page || !/^https?:\/\//i.test(page)) return description
  const address = uriValue(page)
  if (!description) return address
  // `/events/12` in the text is not the link `/events/1`.
  const isShown = description.split(address).some((after, index) => index > 0 && ENDS_LINK.test(after))
  return isShown ? description : `${description}\n\n${address}`
}

function locationLine({ location }: MergedEvent): string {
  const name = location?.href ? `LOCATION;ALTREP="${uriValue(location.href)}"` : 'LOCATION'
  return textLine(name, location?.name ?? location?.href)
}

function detailLines({ geo, image, conference }: MergedEvent): string {
  let lines = geo ? `GEO:${degrees(geo.latitude)};${degrees(geo.longitude)}\r\n` : ''
  // RFC 7986's IMAGE is the proper place, but more programs know ATTACH.
  if (image) lines += contentLine(`IMAGE;VALUE=URI:${uriValue(image)}`)
  if (image) lines += contentLine(`ATTACH;FMTTYPE=${pictureType(image)}:${uriValue(image)}`)
  return conference ? lines + contentLine(`CONFERENCE;VALUE=URI:${uriValue(conference)}`) : lines
}

/** An event has one ORGANIZER, whose value must be an address. `invalid:nomail` is Apple's way to give none. */
function organizerLine({ organizers }: MergedEvent): string {
  if (organizers.length === 0) return ''
  const names = organizers.map(withoutEmailAddresses).filter(Boolean).join(', ')
  // RFC 6868
  const escaped = names
    .replace(/\p{Cc}/gu, '')
    .replaceAll('^', '^^')
    .replaceAll('"', "^'")
  return escaped && contentLine(`ORGANIZER;CN=${/[,;:]/.test(escaped) ? `"${escaped}"` : escaped}:invalid:nomail`)
}

function urlLine(url: string | undefined): string {
  return url ? contentLine(`URL:${uriValue(url)}`) : ''
}
