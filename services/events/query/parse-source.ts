import { localName, namespaceOf, textOf, type XmlElement } from '../../markup/tree.js'
import { Refusal } from '../../refusal.js'
import { requireZone } from '../../time/named-zones.js'
import type { Zone } from '../../time/zone.js'
import type { Calendar, Event } from '../event.js'
import { EVENT_NAMESPACE, type FeedElement } from '../readers/feed/element.js'
import type { FeedContext } from '../readers/feed/event-elements.js'
import { readChannel, readItem } from '../readers/feed/rss.js'
import { listedCalendar } from '../readers/listed-calendar.js'
import { Warnings } from '../readers/warnings.js'
import type { SourceOptions } from '../source-options.js'
import { parseAddress } from './address.js'
import type { Source } from './query.js'
import type { QueryElement } from './query-element.js'

const ATTRIBUTES = ['href', 'prefix', 'private', 'conference', 'time-zone', 'user-agent', 'date-order']
const DEFAULTS = ['link', 'location', 'level', 'type', 'audience', 'author', 'keywords', 'speakers', 'organizers']
/** Erssical takes dates here too, though they are no defaults. The rest are other names for the above. */
const ALSO_TAKEN = ['startdate', 'enddate', 'category', 'organizer', 'creator', 'subject']
const CONDITION_ATTRIBUTES = ['after', 'before', 'connector', 'regexp', 'match', 'case']

/** Reads a `<source>` or a `<target>`: an address with defaults, or a channel that is written out. */
export async function parseSource(node: QueryElement, zone: Zone, base: URL | undefined): Promise<Source> {
  const address = node.allowAttributes(...ATTRIBUTES).parsed('href', (text) => parseAddress(text, base))
  const options = optionsIn(node)
  const { children, name, text } = node
  for (const child of children) refuseCondition(child, name)
  if (!address && children.length === 0 && (text || name === 'source')) {
    throw node.fault(`<${name}> has no address; write <${name} href="…"/>`)
  }
  return {
    from: address ?? (await inlineChannel(node, options.timeZone ? requireZone(options.timeZone) : zone)),
    options,
    defaults: address && name === 'source' && children.length > 0 ? defaultsIn(node, zone) : undefined,
    prefix: node.attribute('prefix'),
    includesPrivate: node.choice('private', ['include', 'exclude']) === 'include',
    includesConference: node.choice('conference', ['include', 'exclude']) === 'include',
  }
}

function optionsIn(node: QueryElement): SourceOptions {
  return {
    timeZone: node.parsed('time-zone', (name) => requireZone(name).name),
    userAgent: node.parsed('user-agent', parseUserAgent),
    dateOrder: node.choice('date-order', ['dmy', 'mdy', 'ymd']),
  }
}

function parseUserAgent(text: string, name: string): string {
  if (/^[ -~]{1,300}$/.test(text.trim())) return text.trim()
  throw new Refusal('malformed', `${name} must be one line of 1 to 300 ASCII characters`)
}

/** A filter in the wrong place would be ignored, and publish what its author meant to hide. */
function refuseCondition(node: QueryElement, parent: string): void {
  const { name, element } = node
  if (name === 'filter') throw node.fault(`<filter> belongs in <query>, not in <${parent}>`)
  const tests = (one: QueryElement): boolean => CONDITION_ATTRIBUTES.some((key) => one.attribute(key) !== undefined)
  if (['and', 'or', 'not'].includes(name) || [node, ...node.children].some(tests)) {
    throw node.fault(`this <${element.name}> is a condition, which belongs in <filter>, not in <${parent}>`)
  }
}

function inlineChannel(node: QueryElement, zone: Zone): Promise<Calendar> {
  const warnings = new Warnings()
  const context: FeedContext = { zone, warn: warnings.warn, note: warnings.note, bareEventNames: true }
  const channel = node.children.find((child) => child.name === 'channel') ?? node
  const items = channel.children.filter((child) => child.name === 'item')
  const events = items.map(({ element }) => readItem(feedElement(element), context))
  return listedCalendar(readChannel(feedElement(channel.element), context), events, warnings)
}

/** Dates are never defaulted, so one that cannot be read needs no warning. */
function defaultsIn(node: QueryElement, zone: Zone): Event {
  const stray = node.children.find(({ name }) => !DEFAULTS.includes(name) && !ALSO_TAKEN.includes(name))
  if (stray) throw stray.fault(`<${stray.element.name}> is no default; <source href> holds ${DEFAULTS.join(', ')}`)
  const defaults = readItem(feedElement(node.element), { zone, warn: () => {}, note: () => {}, bareEventNames: true })
  return { ...defaults, eventLink: defaults.eventLink ?? defaults.link }
}

function feedElement(element: XmlElement): FeedElement {
  const undeclared = /^ev:/i.test(element.name) ? EVENT_NAMESPACE : ''
  return {
    namespace: (element.name.includes(':') && namespaceOf(element)) || undeclared,
    name: localName(element.name).toLowerCase(),
    attributes: Object.fromEntries([...element.attributes].map(([name, value]) => [name.toLowerCase(), textOf(value)])),
    children: element.children.flatMap<FeedElement | string>((child) => {
      if (child.kind === 'element') return feedElement(child)
      return child.kind === 'text' ? child.text : []
    }),
  }
}
