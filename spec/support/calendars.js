import { escapeUTF8 } from 'entities/escape'

const LISTS = new Set(['keywords', 'speakers', 'organizers'])
const PLAIN = new Set(['title', 'link', 'guid', 'description', 'pubDate', 'category'])

/** An Event-RSS item from its elements' texts, such as `{ title, startDate, keywords: ['a'] }`. */
export function item(fields) {
  const elements = Object.entries(fields).map(([name, value]) => {
    const tag = PLAIN.has(name) ? name : `ev:${name}`
    const text = LISTS.has(name) ? value.map((one) => `<item>${escapeUTF8(one)}</item>`).join('') : escapeUTF8(value)
    return `<${tag}>${text}</${tag}>`
  })
  return `<item>${elements.join('')}</item>`
}

export function feed(items, channel = '<title>Club</title>') {
  const namespace = 'xmlns:ev="http://zoggy.github.io/erssical/doc-event.html#"'
  return `<rss version="2.0" ${namespace}><channel>${channel}${items.map(item).join('')}</channel></rss>`
}

/** An iCalendar file. Each event is its lines, joined by `|`. */
export function icalendar(events, head = 'X-WR-CALNAME:Hall') {
  const lines = events.map((event) => `BEGIN:VEVENT|${event}|END:VEVENT`)
  return `BEGIN:VCALENDAR|VERSION:2.0|${head}|${lines.join('|')}|END:VCALENDAR|`.replaceAll('|', '\r\n')
}

/** A query over some addresses, or whole `<source>` elements. */
export function query(sources, rest = '', attributes = '') {
  const elements = sources.map((one) => (one.startsWith('<') ? one : `<source href="${escapeUTF8(one)}"/>`))
  return `<query ${attributes}><sources>${elements.join('')}</sources>${rest}</query>`
}

export const titles = ({ events }) => events.map(({ title }) => title)
