import { readActivityPub } from '#services/events/readers/activitypub'
import { readItem } from '#services/events/readers/feed/rss'
import { htmlToText } from '#services/markup/html-to-text'
import { UTC } from '#services/time/zone'
import t from '../../../support/tap.js'
import { read, rss, shown, titlesOf, YEARS } from './reading.js'

const at = Date.parse
const first = async (input, options) => (await read(input, options)).events[0]
const atom = (entry) =>
  `<feed xmlns="http://www.w3.org/2005/Atom" xml:base="https://club.example/a/"><title>Club</title><author><name>Desk</name></author><entry>${entry}</entry></feed>`
const jsonFeed = (...items) =>
  `{"version":"https://jsonfeed.org/version/1.1","items":[${items.join(',')}],"title":"Club"}`

t.test('Event-RSS gives all ten elements, under any prefix', async (t) => {
  const feed = rss(`<title>Types</title><link>https://club.example/1</link><guid>g1</guid><category>talks</category>
    <description>&lt;p>See &lt;a href="/map">the map&lt;/a>&lt;/p></description><pubDate>Mon, 01 Feb 2027 08:00:00 GMT</pubDate>
    <ev:link>https://club.example/types</ev:link><ev:level>expert</ev:level><ev:type>dojo</ev:type><ev:audience>All</ev:audience>
    <ev:keywords><item>ocaml</item><item>talks</item></ev:keywords><ev:speakers><item>Ada</item></ev:speakers>
    <ev:organizers><item>Club</item></ev:organizers><ev:location><a href="https://hall.example/">Hall</a></ev:location>
    <ev:startDate>Tue, 02 Mar 2027 19:00:00 +0100</ev:startDate><ev:endDate>Tue, 02 Mar 2027 21:00:00 +0100</ev:endDate>`)
  const expected = {
    format: 'feed',
    id: 'g1',
    title: 'Types',
    link: 'https://club.example/1',
    description: 'See the map (https://club.example/map)',
    html: '<p>See <a href="/map">the map</a></p>',
    published: at('2027-02-01T08:00Z'),
    eventLink: 'https://club.example/types',
    level: 'expert',
    type: 'dojo',
    audience: 'All',
    keywords: ['ocaml', 'talks'],
    speakers: ['Ada'],
    organizers: ['Club'],
    location: { name: 'Hall', href: 'https://hall.example/' },
    start: at('2027-03-02T18:00Z'),
    end: at('2027-03-02T20:00Z'),
    allDay: false,
  }
  for (const text of [feed, feed.replace(/\bev\b/g, 'agenda'), feed.replace(/ xmlns:ev="[^"]*"/, '')]) {
    t.strictSame((await read(text, { baseUrl: 'https://club.example/feed' })).events, [expected])
  }
  t.equal(
    (await first(feed.replace('zoggy.github.io', 'other.example'))).start,
    undefined,
    'but not in another namespace',
  )
})

t.test('a query may leave the namespace out', async (t) => {
  const element = (name, ...children) => ({ namespace: '', name, attributes: {}, children })
  const item = element('item', element('link', 'https://club.example/'), element('keywords', element('item', 'games')))
  const event = readItem(item, { zone: UTC, warn: t.fail, bareEventNames: true })
  t.strictSame([event.link, event.eventLink, event.keywords], ['https://club.example/', undefined, ['games']])
  t.strictSame(readItem(item, { zone: UTC, warn: t.fail }).keywords, [])
})

t.test('a feed’s dates', async (t) => {
  for (const [start, end, expected] of [
    ['Tue, 2 Mar 2027 7:05 PM', '', ['2027-03-03 00:05']],
    ['Mar 2 2027 19:05:00', '2027-03-02 18:00', ['2027-03-03 00:05']],
    ['2027-03-02 19:05', '2027-03-03', ['2027-03-03 00:05', '2027-03-04 05:00']],
    ['Fri, 02 Mar 2027 19:05', '', ['2027-03-03 00:05']],
    ['2027-03-02', '', ['2027-03-02', '2027-03-03']],
    ['Tue, 02 Mar 2027', 'Thu, 04 Mar 2027', ['2027-03-02', '2027-03-05']],
  ]) {
    const event = await first(rss(`<ev:startDate>${start}</ev:startDate><ev:endDate>${end}</ev:endDate>`), {
      timeZone: 'America/New_York',
    })
    t.strictSame(
      [event.start, event.end].filter(Boolean).map((time) => shown(time, event.allDay)),
      expected,
      `${start} to ${end}`,
    )
  }
  const { events, warnings } = await read(rss('<title>Tea</title><ev:startDate>03/04/2027</ev:startDate>'))
  t.strictSame([events[0].title, events[0].start, events[0].published], ['Tea', undefined, undefined])
  t.match(warnings, [/^"Tea": the date "03\/04\/2027" is unreadable or ambiguous/])
})

t.test('XML that is not well-formed loses nothing', async (t) => {
  for (const [item, title] of [
    ['<title>R&D caf&eacute;</title>', 'R&D café'],
    ['<title>a=1&copy=2 &#x1F600; &unknown;</title>', 'a=1&copy=2 😀 &unknown;'],
    ['<title>I <3 tea, 1 < 2 <ada@club.example></title>', 'I <3 tea, 1 < 2 <ada@club.example>'],
    ['<title><![CDATA[<3 &amp; <item-url/>]]></title>', '<3 & <item-url/>'],
    ['<title>\n  Two\n  lines\x0b&#8;\n</title>', 'Two lines'],
    ['<description>One<br>two<p>three</description><title>After HTML</title>', 'After HTML'],
    ['<title>Cancelled: Tea</title>', 'Tea'],
  ])
    t.strictSame(titlesOf(await read(rss(item, '<title>Next</title>'))), [title, 'Next'], title)
  t.strictSame(titlesOf(await read(rss('<title>A</title>', '<title>B</title>').replace('</item>', ''))).sort(), [
    'A',
    'B',
  ])
  t.strictSame(titlesOf(await read(`<br />\n<b>Notice</b>: in <b>feed.php</b><br />\n${rss('<title>A</title>')}`)), [
    'A',
  ])
  const external = rss('<title>&file;</title>').replace(
    '<rss',
    '<!DOCTYPE rss [<!ENTITY file SYSTEM "secret.txt">]><rss',
  )
  t.strictSame(titlesOf(await read(external)), ['&file;'])
})

t.test('duplicates within a feed', async (t) => {
  const item = (title, name, day) =>
    `<title>${title}</title>${name}${day ? `<ev:startDate>2027-03-0${day}</ev:startDate>` : ''}`
  const [guid, link] = ['<guid>g</guid>', '<link>https://club.example/</link>']
  for (const [items, titles] of [
    [
      [item('A', guid, 1), item('A', guid, 1), item('C', guid, 2)],
      ['A', 'C'],
    ],
    [
      [item('A', link, 1), item('A', link, 1), item('C', link, 2)],
      ['A', 'C'],
    ],
    [
      [item('A', link), item('B', link), item('A', link)],
      ['A', 'B'],
    ],
    [
      [item('A', '', 1), item('B', '', 1), item('A', '', 1)],
      ['A', 'B'],
    ],
  ])
    t.strictSame(titlesOf(await read(rss(...items))), titles)
})

t.test('a relative link never takes on the secret of its source', async (t) => {
  const baseUrl = 'https://me:pw@club.example/s3cret/s3cret.rss?key=s3cret'
  for (const link of ['#top', '?page=2', 'tea', './tea', '/tea']) {
    const event = await first(rss(`<link>${link}</link><description><a href="${link}/map">Map</a></description>`), {
      baseUrl,
    })
    t.equal(event.link, `https://club.example/${link.replace(/^\.?\//, '')}`)
    t.notMatch(JSON.stringify(event), /s3cret|pw/)
  }
})

t.test('RSS 1.0, Atom and JSON Feed', async (t) => {
  const expected = {
    id: 'e1',
    title: 'Tea & cake',
    link: 'https://club.example/a/tea',
    description: 'Hot tea',
    author: 'Desk',
    keywords: ['food'],
    published: at('2027-02-01T08:00Z'),
  }
  for (const text of [
    `<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns="http://purl.org/rss/1.0/" xmlns:dc="http://purl.org/dc/elements/1.1/">
      <channel><title>Club</title></channel><item rdf:about="e1"><title>Tea &amp; cake</title><link>https://club.example/a/tea</link>
      <description>Hot tea</description><dc:creator>Desk</dc:creator><dc:subject>food</dc:subject><dc:date>2027-02-01T08:00Z</dc:date></item></rdf:RDF>`,
    atom(`<id>e1</id><title type="html">Tea &amp;amp; &lt;i>cake&lt;/i></title><link rel="edit" href="edit"/><link href="tea"/><category term="food"/>
      <updated>2027-02-01T08:00:00Z</updated><content type="xhtml"><div xmlns="http://www.w3.org/1999/xhtml">Hot <b>tea</b></div></content>`),
    jsonFeed(
      JSON.stringify({
        id: 'e1',
        title: 'Tea & cake',
        url: expected.link,
        content_html: 'Hot <b>tea</b>',
        authors: [{ name: 'Desk' }],
        tags: ['food'],
        date_published: '2027-02-01T08:00:00Z',
      }),
    ),
  ])
    t.has(await read(text), { channel: { title: 'Club' }, events: [expected] })
})

t.test('a bad item of a JSON Feed costs only itself', async (t) => {
  const result = await read(
    jsonFeed('{"id":1,"title":"A \\"}]\\\\"}', '{"id":2,"title":oops}', '{"id":3,"title":"C","items":[{}]}'),
  )
  t.strictSame(
    [titlesOf(result), result.warnings],
    [['A "}]\\', 'C'], ['Item 2 was left out: it is no valid JSON object.']],
  )
})

t.test('what is no feed is refused, and an empty feed is not', async (t) => {
  for (const [text, message] of [
    ['<!DOCTYPE html><html><body><form>Sign in</form></body></html>', /a web page, perhaps a login page/],
    ['<html><pre>\nBEGIN:VCALENDAR\nEND:VCALENDAR\n</pre></html>', /a web page/],
    ['<?xml version="1.0"?><Error>Denied</Error>', /root element is "error"/],
    ['{"error":"denied","items":[]}', /JSON without the "version"/],
    ['Service unavailable', /found something else/],
    [' \n', /an empty file/],
    ['<rss><channel><title>Club</title><item><title>T', /stops before its end/],
    [rss('<a>'.repeat(254)), /limit of 256 levels/],
    [rss(`<a ${'b="" '.repeat(1001)}/>`), /limit of 1000 attributes/],
    [jsonFeed('['.repeat(63)), /limit of 64 levels/],
  ])
    await t.rejects(read(text), { name: 'Refusal', message })
  for (const text of [rss(), jsonFeed()])
    t.strictSame(await read(text), { channel: { title: 'Club' }, events: [], warnings: [], complete: true })
})

t.test('HTML becomes text', async (t) => {
  for (const [html, text] of [
    ['<p>One\n  two</p><p></p><p>Three<br>four &amp; <b>fi</b>ve</p>', 'One two\n\nThree\nfour & five'],
    ['Bring:<ul><li>tea</li><li><p>cake</p></li></ul>', 'Bring:\n\n- tea\n\n- cake'],
    ['<a href="https://a.example/?x=1&amp;y=2">Book</a>.', 'Book (https://a.example/?x=1&y=2).'],
    ['<a href="https://a.example/">a.example</a>', 'a.example'],
    ['<a href="https://a.example/"><img src="x"></a>', 'https://a.example/'],
    ['<a href="javascript:go()">Go</a> <a href="#top">up</a>', 'Go up'],
    ['<style>p{}</style><script>1<2</script><!-- no -->Yes', 'Yes'],
    ['<table><tr><td>1</td><td>2</td></tr><tr><td>3</td></tr></table><pre>a\n  b</pre>', '1 2\n3\n\na\n  b'],
    [`${'<b>'.repeat(100_000)}deep`, 'deep'],
  ])
    t.equal(htmlToText(html), text)
})

t.test('ActivityPub Events', async (t) => {
  const id = 'https://town.example/events/1'
  const event = (more) => ({ type: 'Event', id, name: 'Dance', startTime: '2027-03-02T19:00:00+01:00', ...more })
  const eventsIn = async (...items) =>
    (await (await readActivityPub(items, { channel: {}, timeZone: 'UTC' })).events(YEARS)).events
  const stream = { type: 'VirtualLocation', name: 'Stream', url: 'https://live.example/' }
  for (const [more, expected] of [
    [{}, { format: 'activitypub', id, link: id, title: 'Dance', start: at('2027-03-02T18:00Z') }],
    [
      { startTime: '2027-03-02T19:00:00', timezone: 'Asia/Tokyo' },
      { start: at('2027-03-02T10:00Z'), timeZone: 'Asia/Tokyo' },
    ],
    [
      { location: [stream, { type: 'Place', name: 'Hall', address: '1 High St' }] },
      { location: { name: 'Hall, 1 High St', href: stream.url } },
    ],
    [
      { location: { type: 'Place', address: { streetAddress: '1 High St', addressLocality: 'Town' } } },
      { location: { name: '1 High St, Town' } },
    ],
    [
      {
        tag: [
          { type: 'Mention', name: '@a' },
          { type: 'Hashtag', name: '#folk' },
        ],
      },
      { keywords: ['folk'] },
    ],
    [{ status: 'TENTATIVE' }, { status: 'tentative' }],
    [{ eventStatus: 'https://w3id.org/fep/8a8e/EventCancelled', status: 'CONFIRMED' }, { status: 'cancelled' }],
    [
      { name: null, nameMap: { fr: 'Bal' }, content: '<p>Tous</p>' },
      { title: 'Bal', description: 'Tous' },
    ],
  ])
    t.has((await eventsIn(event(more)))[0], expected)
  const wrapped = { type: 'Announce', object: { type: 'Create', object: event() } }
  t.strictSame(titlesOf({ events: await eventsIn(null, id, { type: 'Note' }, wrapped) }), ['Dance'])
  t.strictSame(
    titlesOf({
      events: await eventsIn(
        { type: 'Update', object: event({ name: 'Ball', startTime: '2027-04-01T10:00:00Z' }) },
        wrapped,
      ),
    }),
    ['Ball'],
  )
  t.strictSame(await eventsIn({ type: 'Delete', object: id }, wrapped), [])
})
