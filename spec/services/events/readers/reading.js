import { readCalendar } from '#services/events/readers/read-calendar'

export const YEARS = { from: Date.parse('2026-01-01'), to: Date.parse('2036-01-01') }

/** Reads a text or its bytes, and leaves out absent values. */
export async function read(input, { window = YEARS, ...options } = {}) {
  const calendar = await readCalendar(Buffer.from(input), { timeZone: 'UTC', maxOccurrences: 20_000, ...options })
  return JSON.parse(JSON.stringify({ channel: calendar.channel, ...(await calendar.events(window)) }))
}

/** An iCalendar file. In each part, `|` separates lines. */
export const ics = (...parts) =>
  ['BEGIN:VCALENDAR', 'VERSION:2.0', ...parts, 'END:VCALENDAR', ''].join('|').replaceAll('|', '\r\n')

export const vevent = (lines, uid = 'u') => `BEGIN:VEVENT|UID:${uid}|${lines}|END:VEVENT`

export const rss = (...items) =>
  `<?xml version="1.0"?>
<rss version="2.0" xmlns:ev="http://zoggy.github.io/erssical/doc-event.html#">
<channel><title>Club</title>
${items.map((item) => `<item>${item}</item>`).join('\n')}
</channel></rss>`

/** `2027-03-02 19:05` in UTC, or for an all-day event `2027-03-02`. */
export const shown = (time, allDay) =>
  new Date(time)
    .toISOString()
    .slice(0, allDay ? 10 : 16)
    .replace('T', ' ')

export const startsOf = ({ events }) => events.map(({ start, allDay }) => shown(start, allDay)).sort()

export const titlesOf = ({ events }) => events.map(({ title }) => title)
