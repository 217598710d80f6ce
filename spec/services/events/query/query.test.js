import { resolveConfig } from '#services/config/config'
import { MemoryBudget } from '#services/events/memory-budget'
import { parseQuery } from '#services/events/query/parse-query'
import { regexpPattern } from '#services/events/query/patterns'
import { parseShortForm } from '#services/events/query/short-form'
import { QueryRunner } from '#services/events/query-runner'
import { calendarIn } from '#services/events/readers/read-calendar'
import { Refusal, ServerFailure } from '#services/refusal'
import { feed, icalendar, item, query, titles } from '../../../support/calendars.js'
import { TestClock } from '../../../support/clock.js'
import t from '../../../support/tap.js'

const NOW = '2027-03-10T12:00:00Z'
const HOUR = 3_600_000
const address = (index) => `https://club.example/${index}`
const config = (settings) => resolveConfig({ events: { time_zone: 'Europe/Paris' }, ...settings })
const parse = (text, settings) => parseQuery({ bytes: Buffer.from(text) }, config(settings))

/** A runner whose source number N is `files[N]`; one that is not there fails. */
function runnerOf(files, settings, clock = new TestClock(NOW)) {
  const load = async (url) => {
    const file = files[url.pathname.slice(1)]
    if (file instanceof Error) throw file
    if (file === undefined) throw new Refusal('upstream', 'It is down')
    return { calendar: await calendarIn({ bytes: Buffer.from(file) }, config(settings)), freshUntil: Infinity }
  }
  const budget = new MemoryBudget(config(settings).limits)
  return new QueryRunner({ loader: { load }, budget, clock, settings: config(settings) })
}

const prepared = (query) => ({ key: 'key', query, size: 0 })

async function run(text, files, settings) {
  const parsed = text instanceof URLSearchParams ? parseShortForm(text, config(settings)) : await parse(text, settings)
  return (await runnerOf(files, settings).run(prepared(parsed))).result
}

const merge = (files, rest, settings) =>
  run(
    query(
      files.map((_, index) => address(index)),
      rest,
    ),
    files,
    settings,
  )

const programme = feed([
  {
    title: 'Camels',
    keywords: ['ocaml', 'Typing'],
    speakers: ['Ada Byron'],
    level: 'expert',
    type: 'workshop',
    startDate: '2027-03-01T09:00:00Z',
    endDate: '2027-03-01T11:00:00Z',
    pubDate: '2027-01-01T00:00:00Z',
  },
  {
    title: 'Chess',
    keywords: ['games'],
    organizers: ['Rooks'],
    location: 'Café Straße',
    audience: 'children',
    startDate: '2027-03-10T11:00:00Z',
    endDate: '2027-03-10T13:00:00Z',
    pubDate: '2027-02-01T00:00:00Z',
  },
  { title: 'Fair', category: 'games', keywords: ['market'], description: 'Stalls and pies', startDate: '2027-04-01' },
  { title: 'News', pubDate: '2027-03-05T00:00:00Z' },
  { title: 'Undated' },
])

t.test('a filter keeps what it says', async (t) => {
  const cases = [
    ['', 'Camels News Chess Fair Undated'],
    ['<keywords><item>oca</item></keywords>', 'Camels'],
    ['<keywords><item>caml</item></keywords>', ''],
    ['<keywords><item>typing</item></keywords>', ''],
    ['<keywords><item case="ignore">typing</item></keywords>', 'Camels'],
    ['<keywords match="exact"><item>oca</item></keywords>', ''],
    ['<keywords match="exact"><item match="substring">caml</item></keywords>', 'Camels'],
    ['<keywords><item regexp="true">o?caml</item></keywords>', 'Camels'],
    ['<keywords><item>o?caml</item></keywords>', ''],
    ['<keywords><item>games</item><item>market</item></keywords>', 'Fair'],
    ['<keywords connector="or"><item>ocaml</item><item>\n  market\n</item></keywords>', 'Camels Fair'],
    ['<ev:Speakers><Item>Ada</Item></ev:Speakers>', 'Camels'],
    ['<organizers><item>Rooks</item></organizers>', 'Chess'],
    ['<title>C</title>', 'Camels Chess'],
    ['<description match="substring">pies</description>', 'Fair'],
    ['<location match="exact" case="ignore">CAFE\u0301 STRASSE</location>', 'Chess'],
    ['<type>workshop</type><level>expert</level>', 'Camels'],
    ['<audience>child</audience>', 'Chess'],
    ['<or><title>News</title><and><title>C</title><keywords>games</keywords></and></or>', 'News Chess'],
    ['<not><title>C</title><keywords>games</keywords></not>', 'Camels News Fair Undated'],
    ['<startDate after="2027-03-10T11:00:00Z"/>', 'Chess Fair Undated'],
    ['<startDate before="Wed, 10 Mar 2027 12:00:00 +0100"/>', 'Camels News Undated'],
    ['<startDate after="2027-03-02" before="2027-03-06"/>', 'News Undated'],
    ['<startDate after="2027-04-01" before="2027-03-31T22:00:01Z"/>', 'Fair Undated'],
    ['<startDate after="now"/>', 'Fair Undated'],
    ['<endDate after="now"/>', 'Chess Fair Undated'],
    ['<endDate after="now-6d" before="NOW + 2h"/>', 'News Chess Undated'],
    ['<startDate after="now 1w"/>', 'Fair Undated'],
  ]
  for (const [filter, expected] of cases) {
    t.equal(titles(await merge([programme], `<filter order="start">${filter}</filter>`)).join(' '), expected, filter)
  }
})

t.test('results are ordered by publication unless asked otherwise, and cut afterwards', async (t) => {
  t.strictSame(titles(await merge([programme])), ['News', 'Chess', 'Camels', 'Fair', 'Undated'])
  t.strictSame(titles(await merge([programme], '<filter max="2"/>')), ['News', 'Chess'])
  t.strictSame(titles(await merge([programme], '<filter max="0"/>')), [])
  const two = '<filter><title>C</title></filter><filter><keywords>games</keywords></filter>'
  t.strictSame(titles(await merge([programme], two)), ['Chess'])
})

t.test('a large result is ordered by start and then id, with turns for other work', async (t) => {
  const rule = (uid) => `UID:${uid}|SUMMARY:${uid}|DTSTART:20270310T000000Z|RRULE:FREQ=MINUTELY;COUNT=9000`
  let turns = 0
  const timer = setInterval(() => turns++, 0)
  const { events } = await merge([icalendar([rule('b')]), icalendar([rule('a')])], '<filter order="start"/>')
  clearInterval(timer)
  t.equal(titles({ events }).join(''), 'ab'.repeat(9000))
  t.ok(events.every(({ start }, index) => start === Date.UTC(2027, 2, 10, 0, index >> 1)))
  t.ok(turns > 0)
})

t.test('the short form', async (t) => {
  const cases = [
    ['keyword=&text=&max=', 'Camels News Chess Fair Undated'],
    ['keyword=TYPING', 'Camels'],
    ['keyword=game', ''],
    ['keyword=games&keyword=market', 'Fair'],
    ['text=CAFE+strasse', 'Chess'],
    ['text=byron', 'Camels'],
    ['after=now&max=2', 'Chess Fair'],
    ['before=now+1d&after=2027-03-10T13:30:00+01:00', 'Chess Undated'],
  ]
  for (const [parameters, expected] of cases) {
    const result = await run(new URLSearchParams(`source=${address(0)}&${parameters}`), [programme])
    t.equal(titles(result).join(' '), expected, parameters)
  }
  await t.rejects(run(new URLSearchParams(`source=${address(0)}&after=soon`), []), { message: /after="soon"/ })
  await t.rejects(run(new URLSearchParams('source=file:///events.ics'), []), { kind: 'malformed' })
})

t.test("regular expressions are Str's", async (t) => {
  const cases = [
    ['a\\|b', 'b', 'c'],
    ['a|b', 'a|b', 'a'],
    ['\\(ab\\)+c', 'ababc', 'abbc'],
    ['(a){2}', '(a){2}', 'aa'],
    ['[]a-c\\]+$', ']b\\', 'd'],
    ['[^]x-]', 'a', '-'],
    ['*a', '*a', 'a'],
    ['a+?b', 'b', 'c'],
    ['a\\.\\d', 'a.d', 'a.1'],
    ['a.$', 'a😀\nb', 'a\n'],
    ['go\\b', 'go on', 'gone'],
    ['a\\', 'a\\', 'a'],
    ['\\(a*\\)*b', 'aab', 'a'.repeat(100_000)],
  ]
  for (const [source, yes, no] of cases) {
    const pattern = regexpPattern(source, { match: 'prefix', ignoresCase: false })
    t.strictSame([pattern(yes), pattern(no)], [true, false], source)
  }
  t.strictSame(['ÉTÉ', 'étés'].map(regexpPattern('x\\|été', { match: 'exact', ignoresCase: true })), [true, false])
})

t.test('a bad query is refused with its line and column', async (t) => {
  const filtered = (filter) => query([address(0)], `<filter>\n  ${filter}</filter>`)
  const beside = (part) => query([address(0)], `\n  ${part}`)
  const cases = [
    [filtered('<keyword/>'), /<keyword> is not known in <filter>/],
    [filtered('<startDate afer="now"/>'), /no attribute afer; it takes after or before/],
    [filtered('<startDate after="03/04/2027"/>'), /03\/04\/2027.*cannot be read as a date/],
    [filtered('<endDate after="now-3x"/>'), /now-3x/],
    [filtered('<endDate>2027-01-01</endDate>'), /the text "2027-01-01"/],
    [filtered('<keywords connector="xor"/>'), /write and or or/],
    [filtered('<title regexp="true">\\(a\\)\\1</title>'), /back-reference \\1/],
    [filtered('<title regexp="true">\\(a</title>'), /never closed/],
    [filtered('<title regexp="true">a\\)</title>'), /closes nothing/],
    [filtered('<title regexp="true">[a</title>'), /never closed/],
    [filtered('<title regexp="true">[z-a]</title>'), /backward range/],
    [filtered(`<title regexp="true">${'a'.repeat(1001)}</title>`), /limit of 1000/],
    [filtered('</or>'), /<\/or>/],
    [beside(`<filter>${'<or/>'.repeat(1001)}</filter>`), /limit of 1000/],
    [beside('<filtre/>'), /<filtre> is not known in <query>/],
    [beside('<filter max="-1"/>'), /whole number/],
    [beside('<filter order="title"/>'), /published or start/],
    [beside('<publish ahead="soon"/>'), /30d/],
    [query(['<!---->\n  <source href="file:///events.ics"/>']), /only `turnout query` reads local files/],
    [query(['<!---->\n  <source href="club.example/events"/>']), /must start with https:/],
    [query(['<!---->\n  <source>https://club.example/</source>']), /no address/],
    [query([`<source href="${address(0)}">\n  <filter/></source>`]), /belongs in <query>/],
    [query([...Array(100).fill(address(0)), `<!---->\n  <source href="${address(0)}"/>`]), /limits\.sources/],
    [query([`<!---->\n  <source href="${address('a'.repeat(8000))}"/>`]), /limit of 8000/],
    ['\n  <query/>', /no source/],
    ['\n  <rss/>', /expected <query>/],
    [`\n  ${query([address(0)], '', 'type="application/xml"')}`, /needs a <template>/],
  ]
  for (const [text, cause] of cases) {
    const message = new RegExp(`^query, line 2, column 3: .*(${cause.source})`)
    await t.rejects(parse(text), { kind: 'malformed', message }, cause.source)
  }
})

t.test('a query says how far ahead to publish', async (t) => {
  t.strictSame((await parse(query([address(0)], '<publish ahead="2w"/>'))).publish, { ahead: 14 * 24 * HOUR })
})

t.test('a query reads the same however it was saved', async (t) => {
  const text = query([address(0)], '\n<filter>\n<location>Café</location></filter>')
  const utf16 = Buffer.from(`\ufeff${text}`, 'utf16le')
  const forms = {
    BOM: `\ufeff${text}`,
    'UTF-16LE': utf16,
    'UTF-16BE': Buffer.from(utf16).swap16(),
    'windows-1252': Buffer.from(text, 'latin1'),
    'Mac Roman': Buffer.from(`<?xml version="1.0" encoding="macintosh"?>${text.replace('é', '\x8e')}`, 'latin1'),
    'CRLF, after a blank line': `\n<?xml version="1.0"?>${text}`.replaceAll('\n', '\r\n'),
    'upper case': text.replace(/<\/?\w+|href/g, (name) => name.toUpperCase()),
    'an HTML entity': text.replace('é', '&eacute;'),
  }
  for (const [name, form] of Object.entries(forms)) t.strictSame(titles(await run(form, [programme])), ['Chess'], name)
})

t.test('defaults fill in and are filtered on; the prefix comes last', async (t) => {
  const defaults = `<ev:keywords><item>club</item></ev:keywords><location href="https://hall.example/">Hall</location>
    <startDate>2027-06-01</startDate><level>beginner</level>`
  const source = `<source href="${address(0)}" prefix="[Club] ">${defaults}</source>`
  const filter = '<filter order="start"><keywords>club</keywords><title regexp="true">Ca\\|U</title></filter>'
  const { events } = await run(query([source], filter), [programme])
  t.match(events, [
    { title: '[Club] Camels', keywords: ['ocaml', 'Typing', 'club'], level: 'expert' },
    { title: '[Club] Undated', start: undefined, level: 'beginner', location: { name: 'Hall', href: /hall/ } },
  ])
})

t.test('the first target gives the channel, and its items merge first', async (t) => {
  const shared = { link: 'https://club.example/a', startDate: '2027-03-01T09:00:00Z' }
  const file = feed([{ title: 'Theirs', ...shared }, { title: 'Other' }])
  const target = `<target><title>Town</title><link>https://town.example/</link>${item({ title: 'Ours', ...shared })}</target>`
  const result = await merge([file], `${target}<target><title>Second</title></target>`)
  t.match(result.channel, { title: 'Town', link: 'https://town.example/' })
  t.strictSame(titles(result), ['Ours', 'Other'])
  t.match(result.sources, [
    { title: 'Club', events: 1 },
    { title: 'Town', events: 1 },
  ])

  t.equal((await merge([file], '<target><title>Town</title></target>')).sources.length, 1)
  t.equal((await merge([file, icalendar([])])).channel.title, 'Club')
  const alone = await run(`<query><target href="${address(0)}"><level>expert</level></target></query>`, [file])
  t.strictSame(
    alone.events.map(({ level }) => level),
    [undefined, undefined],
  )
})

t.test('entries of two sources are one event only by the rules', async (t) => {
  const start = '2027-03-01T09:00:00Z'
  const first = { guid: 'a', link: 'https://club.example/a', title: 'Talk', startDate: start }
  const ical = (lines) => icalendar([`DTSTART:20270301T090000Z|${lines}`])
  const cases = [
    ['id and title', ical('UID:a|SUMMARY:Talk'), 1],
    ['id and link', ical('UID:a|SUMMARY:Other|URL:https://club.example/a'), 1],
    ['link and title', ical('UID:b|SUMMARY:Talk|URL:https://club.example/a'), 1],
    ['feed items with one link', feed([{ ...first, guid: 'b', title: 'Other' }]), 1],
    ['only the link, and no feed', ical('UID:b|SUMMARY:Other|URL:https://club.example/a'), 2],
    ['only the id', ical('UID:a|SUMMARY:Other'), 2],
    ['only the title', ical('UID:b|SUMMARY:Talk'), 2],
    ['another start', feed([{ ...first, startDate: '2027-03-08T09:00:00Z' }]), 2],
  ]
  for (const crowd of [0, 1100]) {
    const others = Array.from({ length: crowd }, (_, index) => ({ title: `Stall ${index}`, startDate: start }))
    for (const [name, second, count] of cases) {
      const { events } = await merge([feed([first, ...others]), second])
      t.equal(new Set(events.map(({ id }) => id)).size, crowd + count, name)
      t.equal(events.length, crowd + count)
      t.match(
        events.find(({ id }) => id === 'a'),
        { title: 'Talk', source: 0 },
      )
    }
  }
  const bare = feed([{ title: 'Talk', startDate: start }])
  t.equal((await merge([bare, bare])).events.length, 2, 'absent values never agree')
})

t.test('an id does not depend on the order of a feed, nor on the filter', async (t) => {
  const items = [1, 2, 3].map((day) => ({ title: `Day ${day}`, link: address(9), startDate: `2027-03-0${day}` }))
  const clash = (title) => icalendar([`UID:1|SUMMARY:${title}|DTSTART:20270401T090000Z`])
  const ids = async (list, filter = '') => {
    const { events } = await merge([feed(list), clash('A'), clash('B')], `<filter>${filter}</filter>`)
    return Object.fromEntries(events.map(({ title, id }) => [title, id]))
  }
  const all = await ids(items)
  t.strictSame(await ids(items.toReversed()), all)
  t.strictSame(await ids(items, '<title>B</title>'), { B: all.B })
})

t.test('private events are left out and counted, unless their source includes them', async (t) => {
  const event = (kind) => `UID:${kind}|SUMMARY:${kind}|CLASS:${kind}|DTSTART:20270401T090000Z`
  const file = icalendar(['PUBLIC', 'PRIVATE', 'CONFIDENTIAL'].map(event))
  const result = await merge([file])
  t.strictSame([titles(result), result.sources[0].warnings], [['PUBLIC'], ['2 private events are left out.']])
  t.equal((await run(query([`<source href="${address(0)}" private="include"/>`]), [file])).events.length, 3)
})

t.test('series are expanded within the bounds that bind every event, and single events are never cut', async (t) => {
  const file = icalendar([
    'UID:s|SUMMARY:s|DTSTART:20200101T120000Z|RRULE:FREQ=MONTHLY',
    'UID:far|SUMMARY:far|DTSTART:20400101T120000Z',
  ])
  const cases = [
    ['', '2027-01 2028-03'],
    ['<and><startDate after="2030-06-01"/></and>', '2030-06 2031-06'],
    ['<endDate before="2022-06-15"/>', '2022-04 2022-06'],
    ['<endDate after="2021-01-01T12:00:00Z"/><startDate before="now+10y"/>', '2021-01 2037-03'],
    ['<or><startDate after="2021-01-01"/></or>', '2027-01 2028-03'],
  ]
  for (const [filter, expected] of cases) {
    const { events } = await merge([file], `<filter order="start">${filter}</filter>`)
    const months = events.filter(({ title }) => title === 's').map(({ start }) => new Date(start).toJSON().slice(0, 7))
    t.equal(`${months[0]} ${months.at(-1)}`, expected, filter)
  }
  t.ok(titles(await merge([file])).includes('far'))
})

t.test('a failed source costs only itself, but all failing is never an empty calendar', async (t) => {
  const { sources, channel } = await merge([undefined, programme])
  t.match(sources, [
    { title: 'Source 1', state: 'failed', error: 'It is down' },
    { state: 'ok', events: 5 },
  ])
  t.equal(channel.title, 'Club')
  const failure = { kind: 'upstream', message: /Source 1: It is down/ }
  await t.rejects(merge([undefined], '<target><title>Town</title></target>'), failure)
  t.strictSame((await merge([feed([])])).events, [])
})

t.test("a failure of our own database is not taken for a source's", async (t) => {
  await t.rejects(merge([new ServerFailure('unavailable', 'The database is away'), programme]), { kind: 'unavailable' })
})

t.test('limits.events binds the result, not what the filter leaves out', async (t) => {
  const limits = { limits: { events: 4 } }
  await t.rejects(merge([programme], '', limits), { message: /more than 4 events \(limits\.events\)/ })
  t.equal((await merge([programme], '<filter max="4"/>', limits)).events.length, 4)
})

t.test('a kept result lasts to the very moment at which `now` changes it', async (t) => {
  const clock = new TestClock(NOW)
  const runner = runnerOf([programme], undefined, clock)
  const asked = prepared(await parse(query([address(0)], '<filter><endDate after="now-1h"/></filter>')))
  const { result } = await runner.run(asked)
  clock.advance(2 * HOUR)
  t.equal((await runner.run(asked)).result, result)
  t.strictSame(titles(result), ['Chess', 'Fair', 'Undated'])
  clock.advance(1)
  t.strictSame(titles((await runner.run(asked)).result), ['Fair', 'Undated'])
})
