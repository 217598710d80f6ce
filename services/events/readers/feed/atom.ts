import { htmlToText } from '../../../markup/html-to-text.js'
import type { Channel, Event } from '../../event.js'
import { withTidyDescription } from '../corrections.js'
import { dateOf, distinct, resolveLink, titleAndStatus } from '../entry.js'
import { childrenNamed, childText, type FeedElement, htmlOf, MEDIA_NAMESPACE, oneLine, textOf } from './element.js'
import { type FeedContext, readEventElements } from './event-elements.js'
import { withItemTimes } from './item-times.js'

export function readAtomFeed(feed: FeedElement, context: FeedContext): Channel {
  const baseUrl = baseOf(feed, context.baseUrl)
  const { namespace } = feed
  return {
    title: titleOf(feed),
    link: resolveLink(alternateLink(feed, namespace), baseUrl),
    description: readText(childrenNamed(feed, namespace, 'subtitle')[0], baseUrl).description,
    language: feed.attributes['xml:lang'],
  }
}

/** `issued` and `modified` are Atom 0.3's names. */
export function readAtomEntry(entry: FeedElement, feed: FeedElement, outer: FeedContext): Event {
  const context = { ...outer, baseUrl: baseOf(entry, baseOf(feed, outer.baseUrl)) }
  const all = (name: string): FeedElement[] => childrenNamed(entry, entry.namespace, name)
  const text = (name: string): string | undefined => childText(entry, entry.namespace, name)
  const title = titleOf(entry)
  const fields = readEventElements(entry, title, context)
  const media = childrenNamed(entry, MEDIA_NAMESPACE, 'group').flatMap((group) =>
    childrenNamed(group, MEDIA_NAMESPACE, 'description'),
  )
  const content = all('content').filter(({ attributes }) => /^(text|x?html$)|\+xml$/i.test(attributes.type ?? 'text'))
  const categories = all('category').map(({ attributes }) => (attributes.label || attributes.term)?.trim())
  const modified = dateOf(text('updated') ?? text('modified'), title, context)?.instant
  const event: Event = {
    format: 'feed',
    id: text('id'),
    ...titleAndStatus(title),
    link:
      resolveLink(alternateLink(entry, entry.namespace), context.baseUrl) ??
      /^https?:\/\/\S+$/.exec(text('id') ?? '')?.[0],
    ...readText([...content, ...all('summary'), ...media].find(textOf), context.baseUrl),
    author: authorOf(entry) ?? authorOf(feed),
    published: dateOf(text('published') ?? text('issued'), title, context)?.instant ?? modified,
    modified,
    ...fields,
    keywords: distinct([...fields.keywords, ...categories]),
  }
  return withItemTimes(withTidyDescription(event), entry, context)
}

/** RFC 4287 §4.2.7.2: a link with no `rel` is an alternate. Of several, the web page is the one for people. */
export function alternateLink(parent: FeedElement, namespace: string): string | undefined {
  const links = childrenNamed(parent, namespace, 'link').filter(
    ({ attributes }) => (attributes.rel ?? 'alternate') === 'alternate',
  )
  const link = links.find(({ attributes }) => attributes.type?.includes('html')) ?? links[0]
  return link && resolveLink(link.attributes.href ?? textOf(link), link.attributes['xml:base'])
}

function baseOf(element: FeedElement, outer: string | undefined): string | undefined {
  return resolveLink(element.attributes['xml:base'], outer) ?? outer
}

function titleOf(parent: FeedElement): string | undefined {
  return oneLine(readText(childrenNamed(parent, parent.namespace, 'title')[0], undefined).description)
}

function authorOf(parent: FeedElement): string | undefined {
  const [author] = childrenNamed(parent, parent.namespace, 'author')
  return author && oneLine(childText(author, parent.namespace, 'name'))
}

/** RFC 4287 §3.1 */
function readText(element: FeedElement | undefined, baseUrl: string | undefined): Pick<Event, 'description' | 'html'> {
  if (!element || !/html/i.test(element.attributes.type ?? '')) return { description: textOf(element) }
  const html = htmlOf(element)
  return { description: htmlToText(html ?? '', baseOf(element, baseUrl)) || undefined, html }
}
