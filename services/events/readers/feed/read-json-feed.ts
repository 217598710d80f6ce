import { Pacer } from '../../../concurrency/pacer.js'
import { isObject } from '../../../federation/vocabulary/document.js'
import { htmlToText } from '../../../markup/html-to-text.js'
import { decodeInChunks } from '../../../text/decode.js'
import type { Calendar, Event } from '../../event.js'
import { withTidyDescription } from '../corrections.js'
import { jsonItemImage } from '../details.js'
import {
  checkEntryCount,
  dateOf,
  distinct,
  type EntryContext,
  resolveLink,
  type SourceContext,
  titleAndStatus,
} from '../entry.js'
import { type JsonObject, listOf, parseJson, stringOf } from '../json-values.js'
import { listedCalendar } from '../listed-calendar.js'
import { notACalendar, Warnings } from '../warnings.js'
import { JsonSplitter } from './json-splitter.js'

/** Reads JSON Feed 1 and 1.1. */
export async function readJsonFeed(bytes: Uint8Array, encoding: string, place: SourceContext): Promise<Calendar> {
  const warnings = new Warnings()
  const context = { ...place, warn: warnings.warn, note: warnings.note }
  const events: Event[] = []
  const pending: (string | undefined)[] = []
  const splitter = new JsonSplitter((json) => pending.push(json))
  const pacer = new Pacer()
  let count = 0
  for (const chunk of decodeInChunks(bytes, encoding, warnings.note)) {
    splitter.write(chunk)
    for (const json of pending.splice(0)) {
      checkEntryCount(++count)
      const item = json && parseJson(json)
      if (isObject(item)) events.push(withTidyDescription(readJsonItem(item, context)))
      else warnings.warn(`Item ${count} was left out: it ${json ? 'is no valid JSON object' : 'is longer than 4 MiB'}.`)
      if (pacer.shouldYield) await pacer.yield()
    }
    if (pacer.shouldYield) await pacer.yield()
  }
  const feed = parseJson(splitter.outline)
  if (!splitter.complete) warnings.cutShort(events.length)
  if (!isObject(feed)) throw notACalendar('text that is not valid JSON')
  if (!/jsonfeed\.org/i.test(stringOf(feed.version) ?? ''))
    throw notACalendar('JSON without the "version" of a JSON Feed')
  const author = authorOf(feed)
  for (const event of events) event.author ??= author
  const channel = {
    title: stringOf(feed.title),
    link: resolveLink(stringOf(feed.home_page_url), place.baseUrl),
    description: stringOf(feed.description),
    language: stringOf(feed.language),
  }
  return listedCalendar(channel, events, warnings)
}

function readJsonItem(item: JsonObject, context: EntryContext): Event {
  const title = stringOf(item.title)
  const html = stringOf(item.content_html)
  const modified = dateOf(stringOf(item.date_modified), title, context)?.instant
  return {
    format: 'feed',
    id: stringOf(item.id),
    ...titleAndStatus(title),
    link: resolveLink(stringOf(item.url) ?? stringOf(item.external_url), context.baseUrl),
    description: (html && htmlToText(html, context.baseUrl)) || (stringOf(item.content_text) ?? stringOf(item.summary)),
    html,
    author: authorOf(item),
    image: jsonItemImage(item, context.baseUrl),
    allDay: false,
    keywords: distinct(listOf(item.tags).map(stringOf)),
    speakers: [],
    organizers: [],
    published: dateOf(stringOf(item.date_published), title, context)?.instant ?? modified,
    modified,
  }
}

function authorOf(object: JsonObject): string | undefined {
  const [author] = listOf(object.authors ?? object.author)
  return stringOf(isObject(author) ? author.name : author)
}
