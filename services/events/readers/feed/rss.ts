import type { Channel, Event } from '../../event.js'
import { dateOf, describe, distinct, resolveLink, titleAndStatus } from '../entry.js'
import { alternateLink } from './atom.js'
import {
  ATOM_NAMESPACE,
  CONTENT_NAMESPACE,
  childrenNamed,
  childText,
  DUBLIN_CORE_NAMESPACE as DC,
  type FeedElement,
  htmlOf,
  oneLine,
  textOf,
} from './element.js'
import { type FeedContext, readEventElements } from './event-elements.js'
import { withItemTimes } from './item-times.js'

/** What an RSS `<channel>` of any version says of itself. */
export function readChannel(channel: FeedElement, context: FeedContext): Channel {
  const ttl = childText(channel, '', 'ttl')
  return {
    title: oneLine(childText(channel, '', 'title') ?? childText(channel, DC, 'title')),
    link: resolveLink(childText(channel, '', 'link'), context.baseUrl),
    description: describe(htmlOf(childrenNamed(channel, '', 'description')[0]), context.baseUrl).description,
    language: childText(channel, '', 'language') ?? childText(channel, DC, 'language'),
    ttl: ttl && /^\d{1,9}$/.test(ttl) ? Number(ttl) : undefined,
  }
}

export function readItem(item: FeedElement, context: FeedContext): Event {
  const title = oneLine(childText(item, '', 'title') ?? childText(item, DC, 'title'))
  const fields = readEventElements(item, title, context)
  const guid = childrenNamed(item, '', 'guid')[0]
  const link = childText(item, '', 'link') ?? alternateLink(item, ATOM_NAMESPACE) ?? permalinkOf(guid)
  const html = (namespace: string, name: string): string | undefined => htmlOf(childrenNamed(item, namespace, name)[0])
  const description = html('', 'description') ?? html(CONTENT_NAMESPACE, 'encoded') ?? html(DC, 'description')
  const categories = [...childrenNamed(item, '', 'category'), ...childrenNamed(item, DC, 'subject')]
  const published =
    childText(item, '', 'pubdate') ?? childText(item, DC, 'date') ?? childText(item, ATOM_NAMESPACE, 'published')
  const event: Event = {
    format: 'feed',
    id: textOf(guid) ?? (item.attributes['rdf:about']?.trim() || undefined),
    ...titleAndStatus(title),
    link: resolveLink(link, context.baseUrl),
    ...describe(description, context.baseUrl),
    author: oneLine(childText(item, '', 'author') ?? childText(item, DC, 'creator')),
    published: dateOf(published, title, context)?.instant,
    modified: dateOf(childText(item, ATOM_NAMESPACE, 'updated'), title, context)?.instant,
    ...fields,
    keywords: distinct([...fields.keywords, ...categories.map((category) => oneLine(textOf(category)))]),
  }
  return withItemTimes(event, item, context)
}

/** RSS 2.0: a guid is the item's address unless it says that it is not. */
function permalinkOf(guid: FeedElement | undefined): string | undefined {
  const denied = (guid?.attributes.ispermalink ?? guid?.attributes.isPermaLink)?.toLowerCase() === 'false'
  const text = textOf(guid)
  return !denied && text && /^https?:\/\//i.test(text) ? text : undefined
}
