import { Pacer } from '../../concurrency/pacer.js'
import type { Document } from '../readers/detect.js'
import { JsonLd } from '../readers/page/json-ld.js'
import { type PageLink, scanPage } from '../readers/page/scan-page.js'
import { webAddresses } from './allow-list.js'
import { feedsBehind, MOST_LISTED, severalCalendars } from './share-links.js'

/** `?ical=1` is the feed of several WordPress calendars. */
const CALENDAR_ADDRESS = /^webcals?:|^[^?]*\.(ics|ical)(\?|$)|[?&]ical=1(&|$)/i

/**
 * The calendar to read in place of a web page, if there is one. A calendar that the page declares with `<link>` comes
 * first. The page's own events come before its other links, each of which may hold just one of them.
 */
export async function linkedCalendar(page: Document & { base: URL }): Promise<URL | undefined> {
  const { links, scripts } = await scanPage(page)
  const base = URL.parse(links.find(({ tag }) => tag === 'base')?.address ?? '', page.base.href) ?? page.base
  const [declared, others] = [new Map<string, URL>(), new Map<string, URL>()]
  await new Pacer().each(links, (link) => {
    const found = link.tag === 'link' ? declared : others
    if (found.size > MOST_LISTED) return
    for (const feed of feedsOf(link, base)) {
      // A page from the web must not lead to a file of this machine.
      const isLocal = feed.protocol === 'file:' && page.base.protocol === 'file:'
      if (!isLocal && !/^(https?|webcals?):$/.test(feed.protocol)) continue
      // Many pages offer one calendar under both `webcal:` and `https:`.
      const { host, pathname, search } = webAddresses(feed)[0] ?? feed
      if (!found.has(host + pathname + search)) found.set(host + pathname + search, feed)
    }
  })
  if (declared.size !== 1 && (await JsonLd.read(scripts)).events.length > 0) return undefined
  const feeds = [...(declared.size > 0 ? declared : others).values()]
  if (feeds.length > 1) throw severalCalendars('The page links to', feeds)
  return feeds[0]
}

function feedsOf({ tag, address, type }: PageLink, base: URL): URL[] {
  const url = tag === 'base' ? null : URL.parse(address.replace(/#.*/s, ''), base.href)
  // A spreadsheet that a page links to may be about anything.
  if (!url || url.host === 'docs.google.com') return []
  const shared = feedsBehind(url)
  if (shared.length > 0) return shared
  return type.startsWith('text/calendar') || CALENDAR_ADDRESS.test(url.href) ? [url] : []
}
