import t from '../../../support/tap.js'
import { read, shown, titlesOf } from './reading.js'

const script = (data) =>
  `<script type="application/ld+json">${typeof data === 'string' ? data : JSON.stringify(data)}</script>`
const page = (...scripts) =>
  `<!DOCTYPE html><html><head><title>What&#39;s on</title>${scripts.map(script).join('')}</head></html>`
const DANCE = { '@type': 'Event', name: 'Barn dance', startDate: '2027-07-10T19:00:00+01:00' }
const JSON_TEXT = JSON.stringify(DANCE)

t.test('a schema.org Event fills each field, also through references', async (t) => {
  const event = {
    ...DANCE,
    '@id': 'https://hall.example/dance#event',
    name: 'Barn dance &#038; supper',
    description: '&lt;p&gt;Bring shoes&lt;/p&gt;\\n',
    url: '/dance',
    endDate: '2027-07-10T22:00:00+01:00',
    eventStatus: 'https://schema.org/EventCancelled',
    location: { '@id': '#hall' },
    image: [{ '@id': '#poster' }],
    keywords: 'dance, folk',
    organizer: { '@type': 'Person', name: 'Ann', email: 'ann@hall.example' },
    performer: [{ '@type': 'MusicGroup', name: 'The Reels' }],
  }
  const address = { '@type': 'PostalAddress', streetAddress: '1 High St', addressLocality: 'Millbrook' }
  const hall = {
    '@id': '#hall',
    '@type': 'Place',
    name: 'Town hall',
    address,
    geo: { latitude: '51.5', longitude: -0.1 },
  }
  const poster = { '@id': '#poster', '@type': 'ImageObject', url: '/poster.jpg' }
  t.strictSame(await read(page({ '@graph': [event, hall] }, poster), { baseUrl: 'https://hall.example/on/' }), {
    channel: { title: "What's on" },
    events: [
      {
        format: 'page',
        id: 'https://hall.example/dance#event',
        title: 'Barn dance & supper',
        status: 'cancelled',
        link: 'https://hall.example/dance',
        description: 'Bring shoes',
        html: '<p>Bring shoes</p>\n',
        start: Date.parse('2027-07-10T18:00:00Z'),
        end: Date.parse('2027-07-10T21:00:00Z'),
        allDay: false,
        location: { name: 'Town hall, 1 High St, Millbrook' },
        image: 'https://hall.example/poster.jpg',
        geo: { latitude: 51.5, longitude: -0.1 },
        keywords: ['dance', 'folk'],
        speakers: ['The Reels'],
        organizers: ['Ann'],
      },
    ],
    warnings: [],
    complete: false,
  })
})

t.test('an event is found wherever and however a site writes it', async (t) => {
  const cases = {
    subtype: page({ ...DANCE, '@type': ['Thing', 'https://schema.org/DanceEvent'] }),
    festival: page([{ ...DANCE, '@type': 'Festival' }]),
    list: page({ '@type': 'ItemList', itemListElement: [{ '@type': 'ListItem', item: DANCE }] }),
    place: page({ '@type': 'Place', event: [DANCE] }),
    series: page({ '@type': 'EventSeries', name: 'Dances', startDate: '2027-01-01', subEvent: [DANCE] }),
    'part of another': page({ ...DANCE, superEvent: { ...DANCE, name: 'Summer' } }),
    twice: page(DANCE, DANCE),
    'with a language': page({ ...DANCE, name: [{ '@value': 'Barn dance', '@language': 'en' }] }),
    CDATA: page(`//<![CDATA[\n[${JSON_TEXT}]\n//]]>`),
    'raw line break and last comma': page(JSON_TEXT.replace('Barn ', 'Barn\n').replace('}', ',}')),
    XHTML: `<?xml version="1.0"?><!-- <rss> --><HTML><SCRIPT TYPE='application/ld+json'>${JSON_TEXT}</SCRIPT></HTML>`,
    'after a PHP notice': `<br /><b>Notice</b>: x, y${page(DANCE)}`,
    'beside a comment': page(DANCE).replace('</head>', `<!-- ${script({ ...DANCE, name: 'Old' })} -->`),
    'far down': page(DANCE).replace('<script', `${'<div>'.repeat(19_640)}<script`),
  }
  for (const [name, html] of Object.entries(cases)) {
    const { events, warnings } = await read(html)
    t.strictSame(
      [events.map(({ title, start }) => `${title} ${shown(start)}`), warnings],
      [['Barn dance 2027-07-10 18:00'], []],
      name,
    )
  }
})

t.test('whole days are whole days, also when they are written as times', async (t) => {
  for (const [startDate, endDate] of [
    ['2027-07-10', '2027-07-11'],
    ['2027-07-10T00:00:00+01:00', '2027-07-11T23:59:59+01:00'],
  ]) {
    const [{ start, end, allDay }] = (await read(page({ ...DANCE, startDate, endDate }))).events
    t.strictSame([shown(start, allDay), shown(end, allDay)], ['2027-07-10', '2027-07-12'])
  }
})

t.test('a page may name its charset itself', async (t) => {
  const html = `<html><meta charset="iso-8859-2">${script({ ...DANCE, name: '\xa3\xf3d\xbc' })}`
  t.strictSame(titlesOf(await read(Buffer.from(html, 'latin1'))), ['Łódź'])
})

t.test('an event that cannot be read gets a warning', async (t) => {
  const cases = [
    [{ '@type': 'Event', name: 'Quiz' }, /^"Quiz" has no startDate/],
    [{ '@type': 'Event', name: 'Quiz', startDate: 'soon' }, /^"Quiz": the date "soon" is unreadable/],
    [{ ...DANCE, eventSchedule: { repeatFrequency: 'P1W' } }, /^"Barn dance": its eventSchedule is not read/],
    ['{"@type":"Event","name":"A "quiz""}', /script 2 is not valid JSON/],
    [{ ...DANCE, description: 'x'.repeat(4 * 2 ** 20) }, /script 2 is longer than the limit of 4 MiB/],
  ]
  for (const [data, warning] of cases) {
    const found = await read(page(DANCE, data))
    t.strictSame([titlesOf(found), found.warnings.length], [['Barn dance'], 1])
    t.match(found.warnings[0], warning)
  }
})

t.test('a page with no events, or past a limit, is refused', async (t) => {
  const large = { '@id': '#hall', name: 'Hall', description: 'x'.repeat(2 ** 20) }
  const cases = [
    [page({ '@type': 'WebSite', name: 'Hall' }), /a web page, perhaps a login page, with no events/],
    [page({ '@type': 'Event', name: 'Quiz' }), /^No event of the page could be read. "Quiz" has no startDate/],
    [page('['.repeat(100) + JSON_TEXT + ']'.repeat(100)), /deeper than the limit of 64 levels/],
    [page(large, Array(70).fill({ ...DANCE, location: { '@id': '#hall' } })), /more data than the limit of 64 MiB/],
  ]
  for (const [html, message] of cases) await t.rejects(read(html), { message })
})
