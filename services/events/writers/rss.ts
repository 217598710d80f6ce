import { escapeAttribute, escapeText } from '../../markup/escape.js'
import { textToHtml } from '../../markup/sanitise.js'
import { rfc822 } from '../../time/format-date.js'
import { DAY } from '../../time/units.js'
import { DUBLIN_CORE_NAMESPACE, EVENT_NAMESPACE } from '../readers/feed/element.js'
import type { MergedEvent, Result, SourceReport } from '../result.js'
import { descriptionSanitiser } from './description-html.js'
import { writeEach } from './output.js'
import { channelDescription, degrees, markedTitle, pictureType } from './wording.js'

export async function writeRss(result: Result): Promise<Buffer> {
  const { title, link = '', language, ttl } = result.channel
  const head = `<?xml version="1.0" encoding="UTF-8"?>
<rss version="2.0" xmlns:ev="${EVENT_NAMESPACE}" xmlns:dc="${DUBLIN_CORE_NAMESPACE}">
<channel>
  <title>${escapeText(title)}</title>
  <link>${escapeText(link)}</link>
  <description>${escapeText(textToHtml(channelDescription(result) ?? ''))}</description>
${field('language', language)}  <ttl>${Math.ceil(ttl)}</ttl>
`
  const safeHtml = await descriptionSanitiser(result.events)
  const sources = result.sources.map(sourceField)
  const item = (event: MergedEvent): string =>
    `<item>\n${rssFields(event, safeHtml(event))}${sources[event.source] ?? ''}${eventFields(event)}${detailFields(event)}</item>\n`
  return writeEach(head, result.events, item, '</channel>\n</rss>\n')
}

function rssFields(event: MergedEvent, html: string | undefined): string {
  const { description, author, published } = event
  // RSS 2.0: an item has a title or a description, and <author> is an e-mail address.
  let fields = field('title', markedTitle(event)) || (description ? '' : '  <title></title>\n')
  fields += field('link', event.link)
  fields += field('description', html ?? (description && textToHtml(description)))
  fields += field(author?.includes('@') ? 'author' : 'dc:creator', author)
  for (const keyword of event.keywords) fields += field('category', keyword)
  fields += `  <guid isPermaLink="false">${escapeText(event.id)}</guid>\n`
  return published === undefined ? fields : `${fields}  <pubDate>${rfc822(published)}</pubDate>\n`
}

function eventFields(event: MergedEvent): string {
  const { start, end, allDay, location } = event
  let fields = field('ev:link', event.eventLink)
  fields += field('ev:level', event.level)
  fields += field('ev:type', event.type)
  fields += list('ev:keywords', event.keywords)
  fields += list('ev:speakers', event.speakers)
  fields += list('ev:organizers', event.organizers)
  if (location) {
    const href = location.href ? ` href="${escapeAttribute(location.href)}"` : ''
    fields += `  <ev:location${href}>${escapeText(location.name ?? '')}</ev:location>\n`
  }
  // Any time of day would move an all-day event in some zone. Its dates have none, and the end names its last day.
  if (start !== undefined) fields += `  <ev:startDate>${rfc822(start, allDay)}</ev:startDate>\n`
  if (end !== undefined) fields += `  <ev:endDate>${rfc822(allDay ? end - DAY : end, allDay)}</ev:endDate>\n`
  return fields + field('ev:audience', event.audience)
}

function detailFields({ image, geo }: MergedEvent): string {
  // RSS requires a length, and 0 stands for an unknown one.
  const enclosure = image
    ? `  <enclosure url="${escapeAttribute(image)}" length="0" type="${pictureType(image)}"/>\n`
    : ''
  if (!geo) return enclosure
  const point = `${degrees(geo.latitude)} ${degrees(geo.longitude)}`
  return `${enclosure}  <georss:point xmlns:georss="http://www.georss.org/georss">${point}</georss:point>\n`
}

function sourceField({ url, title }: SourceReport): string {
  return url ? `  <source url="${escapeAttribute(url)}">${escapeText(title)}</source>\n` : ''
}

function field(name: string, text: string | undefined): string {
  return text ? `  <${name}>${escapeText(text)}</${name}>\n` : ''
}

function list(name: string, values: readonly string[]): string {
  if (values.length === 0) return ''
  return `  <${name}><item>${values.map(escapeText).join('</item><item>')}</item></${name}>\n`
}
