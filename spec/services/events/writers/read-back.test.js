import { deepStrictEqual, ok } from 'node:assert'
import fc from 'fast-check'
import { withoutEntities, withTidyTexts } from '#services/events/readers/corrections'
import { readCalendar } from '#services/events/readers/read-calendar'
import { WRITERS } from '#services/events/writers/index'
import ICAL from '../../../peers/ical.js'
import RssParser from '../../../peers/rss-parser.js'
import t from '../../../support/tap.js'
import { at, event, result } from './results.js'

const DAY = 86_400_000
const SIGNS = [...'\\;,:"\'<>&^%', '\\n', '&amp;', '&eacute;', '<item>', ']]>', 'é', '語', '😀', 'END:VEVENT']

const word = fc.string({ unit: fc.constantFrom(...SIGNS, ...'abcXYZ019'), minLength: 1, maxLength: 12 })
const joined = (part, separator, maxLength) =>
  fc.array(part, { minLength: 1, maxLength }).map((parts) => parts.join(separator))
const line = joined(word, ' ', 6)
// ical.js 2.2.1 takes the comma after an escaped backslash for an escaped comma.
const listed = line.filter((text) => !text.endsWith('\\'))
const list = fc.uniqueArray(listed, { maxLength: 3 })
const link = fc.webUrl({ withQueryParameters: true, withFragments: true })
const instant = fc
  .integer({ min: at('1900-01-01') / 1000, max: at('2200-01-01') / 1000 })
  .map((second) => second * 1000)

const times = fc.tuple(instant, fc.nat(1000), fc.boolean()).map(([start, length, allDay]) => {
  if (!allDay) return { start, end: length % 4 ? start + length * 60_000 : undefined, allDay }
  const day = Math.floor(start / DAY) * DAY
  return { start: day, end: day + (1 + (length % 5)) * DAY, allDay }
})

const fields = fc.record(
  {
    ...{ title: line, author: line, level: line, type: line, audience: line, link, eventLink: link },
    ...{ keywords: list, speakers: list, organizers: list, published: instant, modified: instant },
    description: joined(joined(line, '\n', 2), '\n\n', 2),
    status: fc.constantFrom('confirmed', 'tentative', 'cancelled'),
    location: fc.record({ name: line, href: link }, { requiredKeys: ['name'] }),
    sequence: fc.nat(),
  },
  { requiredKeys: [] },
)

const events = fc.uniqueArray(
  fc.tuple(line, times, fields).map(([id, times, fields]) => event({ id, ...times, ...fields })),
  { selector: ({ id }) => id, maxLength: 4 },
)

/** Without the absent values, whether they are missing or undefined. */
const plain = (value) => JSON.parse(JSON.stringify(value))
const pick = (from, names) => Object.fromEntries(names.split(' ').map((name) => [name, from[name]]))
const marked = ({ title = '', status }) => (status === 'cancelled' ? `Cancelled: ${title}`.trim() : title || undefined)
const linked = ({ description, link, eventLink }) =>
  [description, eventLink ?? link].filter(Boolean).join('\n\n') || undefined

/** Holds that `read` finds, in what the format wrote, the title and what `expect` gives for each event. */
function readsBack(name, format, read, expect, { decodesEntities } = {}) {
  const property = fc.asyncProperty(line, events, async (title, events) => {
    const bytes = await WRITERS[format](result(events, { channel: { title, ttl: 30 } }))
    const meant = decodesEntities
      ? { title: withoutEntities(title), events: events.map(withTidyTexts) }
      : { title, events }
    deepStrictEqual(plain(await read(bytes)), plain({ ...meant, events: meant.events.map(expect) }))
  })
  t.test(name, (t) => t.resolves(fc.assert(property, { seed: 4, numRuns: 150, includeErrorInReport: true })))
}

async function readOurselves(bytes, names) {
  const calendar = await readCalendar(bytes, { timeZone: 'Pacific/Auckland', maxOccurrences: 10 })
  const { events, warnings } = await calendar.events({ from: 0, to: DAY })
  deepStrictEqual(warnings, [])
  return { title: calendar.channel.title, events: events.map((event) => pick(event, names)) }
}

const IN_BOTH = 'id title link description start end allDay status location keywords published'
const IN_ICALENDAR = `${IN_BOTH} modified sequence`
const IN_RSS = `${IN_BOTH} eventLink author speakers organizers level type audience`

readsBack(
  'our iCalendar reads back through our reader',
  'ical',
  (bytes) => readOurselves(bytes, IN_ICALENDAR),
  (event) => ({
    ...pick(event, IN_ICALENDAR),
    description: withoutEntities(linked(event)),
    link: event.eventLink ?? event.link,
  }),
  { decodesEntities: true },
)

readsBack(
  'our RSS reads back through our reader',
  'rss',
  (bytes) => readOurselves(bytes, IN_RSS),
  (event) => ({ ...pick(event, IN_RSS), status: event.status === 'cancelled' ? event.status : undefined }),
  { decodesEntities: true },
)

function readWithIcalJs(bytes) {
  for (const line of bytes.toString().split('\r\n'))
    ok(Buffer.byteLength(line) <= 75 && !/[\r\n\ufffd]/.test(line), line)
  const calendar = new ICAL.Component(ICAL.parse(bytes.toString()))
  const events = calendar.getAllSubcomponents('vevent').map((vevent) => {
    const value = (name) => vevent.getFirstPropertyValue(name) ?? undefined
    const time = (name) => value(name) && at(value(name).toString())
    return {
      texts: ['uid', 'summary', 'description', 'location', 'url', 'status', 'sequence'].map(value),
      times: ['dtstart', 'dtend', 'dtstamp'].map(time),
      allDay: value('dtstart').isDate,
      href: vevent.getFirstProperty('location')?.getParameter('altrep'),
      keywords: vevent.getFirstProperty('categories')?.getValues() ?? [],
    }
  })
  // ical.js does not know that NAME is text, and leaves it escaped.
  return { title: ICAL.design.icalendar.value.text.fromICAL(calendar.getFirstPropertyValue('name')), events }
}

readsBack('our iCalendar reads back through ical.js', 'ical', readWithIcalJs, (event) => {
  const { id, location, eventLink, link, status, sequence, start, end, modified, published } = event
  return {
    texts: [id, marked(event), linked(event), location?.name, eventLink ?? link, status?.toUpperCase(), sequence],
    times: [start, end, modified ?? published ?? start],
    href: location?.href,
    ...pick(event, 'allDay keywords'),
  }
})

async function readWithRssParser(bytes) {
  const customFields = { item: ['ev:link', 'ev:level', 'ev:speakers', 'ev:startDate'] }
  const { title, ttl, items } = await new RssParser({ customFields }).parseString(bytes.toString())
  deepStrictEqual(ttl, '30')
  const events = items.map((item) => ({
    texts: [item.guid, item.title || undefined, item.link, item.creator, item['ev:link'], item['ev:level']],
    description: item.contentSnippet,
    times: [item.isoDate && at(item.isoDate), at(item['ev:startDate'].replace(/\d{4}$/, '$& GMT'))],
    lists: [item.categories ?? [], item['ev:speakers']?.item ?? []],
  }))
  return { title, events }
}

readsBack('our RSS reads back through rss-parser', 'rss', readWithRssParser, (event) => ({
  texts: [event.id, marked(event), event.link, event.author, event.eventLink, event.level],
  description: event.description,
  times: [event.published, event.start],
  lists: [event.keywords, event.speakers],
}))
