import { htmlToText } from '../../../markup/html-to-text.js'
import type { Event } from '../../event.js'
import { corrected } from '../../uncorrected.js'
import { withTidyTexts } from '../corrections.js'
import { veventConference, veventGeo, veventImage } from '../details.js'
import { readStatus, resolveLink, titleAndStatus } from '../entry.js'
import { Component } from './component.js'
import { type Property, parameterOf, splitText, unescapeText } from './content-line.js'
import type { UnreadEvent } from './outline.js'

/** DESCRIPTION is plain text, but Google Calendar puts HTML there. A lone `<b>` may be what someone typed. */
const HTML = /<br ?\/?>|<\/(?:a|b|i|u|p|em|strong|span|div|li|h\d|html-blob)>/i
const NONE: readonly string[] = []
const HTML_BLOCKS = /<(?:p|div|li)\b/i
/** Google adds lines of plain text, such as a meeting's link, to a description that holds `<br>`. */
const LINE_END = /(?:<br ?\/?>)?\n/gi

/** All that a VEVENT says but its times. `unread` is what it was parsed from. */
export function readTidyTexts(vevent: Component, unread: UnreadEvent, baseUrl: string | undefined): Event {
  const event = readTexts(vevent, baseUrl)
  if (!vevent.isCorrected || typeof unread !== 'string') return withTidyTexts(event)
  const literal = readTexts(new Component('VEVENT').read(unread, { literally: true }), baseUrl)
  return withTidyTexts(corrected(literal, event))
}

function readTexts(vevent: Component, baseUrl: string | undefined): Event {
  const place = vevent.first('LOCATION')
  const href = place && resolveLink(parameterOf(place, 'ALTREP'), baseUrl)
  const name = vevent.text('LOCATION')
  const { title, status } = titleAndStatus(vevent.text('SUMMARY'), readStatus(vevent.text('STATUS')))
  const { description, html } = readDescription(vevent, baseUrl)
  const sequence = vevent.first('SEQUENCE')?.value
  return {
    format: 'icalendar',
    id: vevent.text('UID'),
    title,
    status,
    link: resolveLink(vevent.text('URL'), baseUrl),
    description,
    html,
    location: name ? { ...(name !== href && { name }), ...(href && { href }) } : undefined,
    geo: veventGeo(vevent),
    image: veventImage(vevent, baseUrl),
    conference: veventConference(vevent),
    keywords: listed(vevent, 'CATEGORIES', ({ value }) => splitText(value)),
    speakers: NONE,
    organizers: listed(vevent, 'ORGANIZER', (organizer) => [nameOf(organizer)]),
    sequence: sequence && /^\s*\d{1,15}\s*$/.test(sequence) ? Number(sequence) : undefined,
    private: undefined,
    allDay: false,
    start: undefined,
    end: undefined,
    timeZone: undefined,
    published: undefined,
    modified: undefined,
  }
}

function listed(vevent: Component, name: string, valuesOf: (property: Property) => string[]): readonly string[] {
  if (!vevent.first(name)) return NONE
  const values = new Set<string>()
  for (const property of vevent.all(name)) for (const value of valuesOf(property)) if (value) values.add(value)
  return [...values]
}

function readDescription(vevent: Component, baseUrl: string | undefined): Pick<Event, 'description' | 'html'> {
  const text = vevent.text('DESCRIPTION')
  if (text && !HTML.test(text)) return { description: text }
  const html = text && !HTML_BLOCKS.test(text) ? text.replace(LINE_END, '<br>') : (text ?? vevent.text('X-ALT-DESC'))
  return { description: (html && htmlToText(html, baseUrl)) || undefined, html }
}

/** An organiser's CN (with RFC 6868's escapes), less any e-mail address: Google puts one there when it has no name. */
function nameOf(organizer: Property): string {
  const name = unescapeText(parameterOf(organizer, 'CN') ?? '').replace(/\^(['n^])/g, (_, escaped: string) =>
    escaped === "'" ? '"' : escaped === 'n' ? ' ' : '^',
  )
  return withoutEmailAddresses(name)
}

export function withoutEmailAddresses(text: string): string {
  return text
    .split(/\s+|(?=<)/)
    .filter((word) => !/[^@(<]@[^@.]+\./.test(word.slice(0, 320)))
    .join(' ')
    .trim()
}
