import type { Event } from '../../event.js'
import { feedEntryDetails } from '../details.js'
import { dateOf, distinct, type EntryContext, resolveLink, timesOf } from '../entry.js'
import { EVENT_NAMESPACE, type FeedElement, oneLine, RSS_EVENT_MODULE_NAMESPACE, textOf } from './element.js'

export interface FeedContext extends EntryContext {
  /** Take Event-RSS elements without their namespace too, as a query writes them. */
  bareEventNames?: boolean
}

type EventFields = Omit<Event, 'format'>

/** Event-RSS's ten elements, and those of RSS 1.0's event module, which have the same names. */
export function readEventElements(entry: FeedElement, title: string | undefined, context: FeedContext): EventFields {
  const own = eventElementsOf(entry, context)
  const all = (name: string): FeedElement[] => own.filter((element) => element.name === name)
  const text = (name: string): string | undefined => oneLine(all(name).map(textOf).find(Boolean))
  const list = (name: string): string[] => distinct(all(name).flatMap(itemsOf))
  const begins = dateOf(text('startdate'), title, context, context.warn)
  const { start, end, allDay } = timesOf(begins, dateOf(text('enddate'), title, context), context.zone)
  return {
    start,
    end,
    allDay,
    eventLink: resolveLink(text('link') ?? all('link')[0]?.attributes.href, context.baseUrl),
    level: text('level'),
    type: text('type'),
    audience: text('audience'),
    keywords: list('keywords'),
    speakers: list('speakers'),
    organizers: list('organizers').concat(list('organizer')),
    location: readLocation(all('location')[0], context.baseUrl),
    ...feedEntryDetails(entry, context.baseUrl),
  }
}

export function eventElementsOf(entry: FeedElement, { bareEventNames }: FeedContext): FeedElement[] {
  return elementsOf(entry).filter(({ namespace, name }) =>
    namespace
      ? namespace === EVENT_NAMESPACE || namespace === RSS_EVENT_MODULE_NAMESPACE
      : bareEventNames && name !== 'link',
  )
}

function elementsOf(parent: FeedElement): FeedElement[] {
  return parent.children.filter((child) => typeof child !== 'string')
}

/** A list with no `<item>` is taken as its one value. */
function itemsOf(list: FeedElement): (string | undefined)[] {
  const items = elementsOf(list)
  return (items.length > 0 ? items : [list]).map((item) => oneLine(textOf(item)))
}

function readLocation(element: FeedElement | undefined, baseUrl: string | undefined): Event['location'] {
  if (!element) return undefined
  const anchor = elementsOf(element).find(({ name }) => name === 'a')
  const href = resolveLink(element.attributes.href ?? anchor?.attributes.href, baseUrl)
  const name = oneLine(textOf(element))
  return name || href ? { ...(name && { name }), ...(href && { href }) } : undefined
}
