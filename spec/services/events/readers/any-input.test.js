import fc from 'fast-check'
import { readActivityPub } from '#services/events/readers/activitypub'
import { Refusal } from '#services/refusal'
import { decodeText } from '#services/text/decode'
import t from '../../../support/tap.js'
import { ics, read, rss, titlesOf, vevent, YEARS } from './reading.js'

const TITLE = 'Café “€5”'
const CALENDAR = ics(
  'X-WR-TIMEZONE:Europe/Lisbon',
  'BEGIN:VTIMEZONE|TZID:ours|BEGIN:STANDARD|DTSTART:19701025T030000|TZOFFSETFROM:+0200|TZOFFSETTO:+0100|RRULE:FREQ=YEARLY;BYDAY=-1SU;BYMONTH=10|END:STANDARD|END:VTIMEZONE',
  vevent(
    `SUMMARY:${TITLE}|DTSTART;TZID=ours:20270104T190000|DURATION:PT1H|RRULE:FREQ=WEEKLY;COUNT=4;BYDAY=MO|EXDATE:20270118T180000Z`,
  ),
  vevent(`SUMMARY:${TITLE}|RECURRENCE-ID;RANGE=THISANDFUTURE:20270111T180000Z|DTSTART:20270112T200000|CATEGORIES:a,b`),
  vevent(`SUMMARY:${TITLE}|DTSTART;VALUE=DATE:20270301|RDATE:20270305|ORGANIZER;CN="a: b":mailto:a@club.example`, 'v'),
)
const FEED = rss(
  `<title>${TITLE}</title>\n<description><![CDATA[one\ntwo]]></description><ev:keywords><item>a</item></ev:keywords><ev:startDate>Tue, 02 Mar 2027 19:05:00 +0100</ev:startDate>`,
)
const ATOM = `<feed xmlns="http://www.w3.org/2005/Atom">\n<entry><title>${TITLE}</title><link href="/a"/><content type="html">&lt;a href="b">c&lt;/a></content><updated>2027-03-02T19:05:00Z</updated></entry></feed>`
const JSON_FEED = JSON.stringify(
  {
    version: 'https://jsonfeed.org/version/1',
    items: [{ id: 1, title: TITLE, tags: ['a'], date_published: '2027-03-02' }],
  },
  null,
  1,
)
const SAMPLES = { iCalendar: CALENDAR, RSS: FEED, Atom: ATOM, 'JSON Feed': JSON_FEED }

const latin = (text) => Buffer.from(text, 'latin1')
const utf16 = (text) => Buffer.from(text, 'utf16le')
const SAVED = {
  'with a BOM': (text) => `\ufeff${text}`,
  'with two BOMs': (text) => `\ufeff\ufeff${text}`,
  'as UTF-16LE': (text) => utf16(`\ufeff${text}`),
  'as UTF-16BE': (text) => utf16(`\ufeff${text}`).swap16(),
  'as UTF-16LE with no BOM': utf16,
  'as UTF-16BE with no BOM': (text) => utf16(text).swap16(),
  'in windows-1252': (text) => latin(text.replaceAll('“', '\x93').replaceAll('”', '\x94').replaceAll('€', '\x80')),
  'with LF': (text) => text.replace(/\r?\n/g, '\n'),
  'with CRLF': (text) => text.replace(/\r?\n/g, '\r\n'),
  'with CR': (text) => text.replace(/\r?\n/g, '\r'),
  'with blank lines around it': (text) => `\n\n${text}\n\n`,
  'with no last line end': (text) => text.trimEnd(),
  'with an end-of-file mark': (text) => `${text}\x1a`,
}
const SAVED_CALENDAR = {
  'in lower case': (text) => text.replace(/^(?!SUMMARY).*|^SUMMARY/gm, (line) => line.toLowerCase()),
  'with a stray line': (text) => text.replace('DURATION', 'stray words\r\nDURATION'),
  'with line ends converted twice': (text) => text.replaceAll('\r\n', '\r\r\n'),
  'with spaces at line ends': (text) => text.replaceAll('\r\n', ' \r\n'),
  'folded after every byte but a line’s last': (text) =>
    latin(
      Buffer.from(text)
        .toString('latin1')
        .replace(/(?<=\nSUMMARY.*).(?=.)/g, '$&\r\n\t'),
    ),
}

t.test('a file reads the same however it was saved', async (t) => {
  const same = async (format, how, saved) =>
    t.strictSame(await read(saved), await read(SAMPLES[format]), `${format} ${how}`)
  for (const [format, text] of Object.entries(SAMPLES)) {
    t.strictSame([...new Set(titlesOf(await read(text)))], [TITLE], format)
    for (const [how, save] of Object.entries(SAVED)) await same(format, how, save(text))
  }
  for (const [how, save] of Object.entries(SAVED_CALENDAR)) await same('iCalendar', how, save(CALENDAR))
  await same(
    'RSS',
    'with upper-case names',
    FEED.replace(/<\/?[\w:]+/g, (tag) => tag.toUpperCase()),
  )
})

t.test('a file reads the same wherever its chunks end', async (t) => {
  const padded = {
    RSS: (gap) => FEED.replace('<item>', `${gap}<item>`),
    'JSON Feed': (gap) => JSON_FEED.replace('"items"', `${gap}"items"`),
  }
  for (const [format, pad] of Object.entries(padded)) {
    const readings = new Set([JSON.stringify(await read(pad('')))])
    for (let shift = 0; shift < SAMPLES[format].length; shift++) {
      readings.add(JSON.stringify(await read(pad(' '.repeat(32 * 1024 - shift)))))
    }
    t.equal(readings.size, 1, format)
  }
})

t.test('the charset is the BOM, else valid UTF-8, else the header, the declaration, windows-1252', async (t) => {
  const declared = '<?xml version="1.0" encoding="ISO-8859-2"?>'
  for (const [bytes, charset, expected] of [
    [utf16('\ufeffé'), 'koi8-r', 'é'],
    [Buffer.from(`${declared}é`), 'koi8-r', `${declared}é`],
    [latin(`${declared}\xe8`), 'windows-1251', `${declared}и`],
    [latin(`${declared}\xe8`), undefined, `${declared}č`],
    [latin(`${declared}\xe8`), 'utf-8', `${declared}č`],
    [latin('\x80\xe8'), 'nonsense', '€è'],
    [latin('\x93\xfa\x96\x7b'), 'Shift_JIS', '日本'],
    [Buffer.concat([Buffer.from('déjà é'), latin('t\xe9')]), undefined, 'déjà été'],
  ])
    t.equal(decodeText(bytes, { charset }), expected)
})

t.test('a code page that nothing names gets a warning only if it cannot be a Western one', async (t) => {
  const russian = latin(ics(vevent('DTSTART:20270301|SUMMARY:\xc2\xf1\xf2\xf0\xe5\xf7\xe0')))
  t.match((await read(russian)).warnings, [/names no charset.*Save it as UTF-8/])
  const named = await read(russian, { charset: 'windows-1251' })
  t.strictSame([titlesOf(named), named.warnings], [['Встреча'], []])
  const warned = async (title) => (await read(latin(ics(vevent(`DTSTART:20270301|SUMMARY:${title}`))))).warnings.length
  t.equal(await warned('\x83\x43\x83\x78\x83\x93\x83\x67'), 1, 'イベント in Shift_JIS')
  t.equal(await warned('\x84F\xeate\x93 \x96 5 \x80\x85'), 0, '„Fête“ – 5 €…')
})

t.test('a long read gives the event loop turns', async (t) => {
  const many = (entry) => Array.from({ length: 10_000 }, (_, index) => entry(index))
  for (const text of [
    ics(...many((uid) => vevent('DTSTART:20270301', uid))),
    ics(vevent('DTSTART:20270301T100000Z|RRULE:FREQ=SECONDLY')),
    rss(...many((guid) => `<guid>${guid}</guid>`)),
    JSON_FEED.replace('[', `[${many((id) => `{"id":${id}},`).join('')}`),
  ]) {
    let turned = false
    setImmediate(() => {
      turned = true
    })
    await read(text)
    t.ok(turned)
  }
})

const SPLICES = [
  '\r\n',
  '\r\n ',
  '<',
  '>',
  '</item>',
  '<![CDATA[',
  '&#x110000;',
  '"',
  '\\',
  ':',
  ';',
  ',',
  '{',
  ']',
  '\0',
  '\xff',
  '9999',
  '-',
  '00000000',
  '99991231T235959',
  'BEGIN:VEVENT\r\n',
  'FREQ=SECONDLY;',
  ';INTERVAL=2000000000',
  ';BYSETPOS=-366',
  ';BYWEEKNO=53',
  '\r\nDURATION:P99999W\r\n',
  '__proto__',
]

function assertSound({ events }) {
  for (const { start, end, published } of events) {
    for (const time of [start, end, published])
      if (time !== undefined && !Number.isSafeInteger(time)) throw new Error(`${time} is no time`)
    if (end <= start) throw new Error('an end is not after its start')
  }
}

t.test('no mangled file makes a reader throw anything but a refusal', async (t) => {
  const edit = fc.tuple(fc.nat(), fc.nat(12), fc.oneof(fc.constantFrom(...SPLICES), fc.string({ maxLength: 3 })))
  const outcomes = { read: 0, refused: 0 }
  const property = fc.asyncProperty(
    fc.constantFrom(CALENDAR, ...Object.values(SAMPLES)),
    fc.array(edit, { minLength: 1, maxLength: 6 }),
    async (sample, edits) => {
      let text = Buffer.from(sample).toString('latin1')
      for (const [place, length, splice] of edits) {
        const at = place % text.length
        text = text.slice(0, at) + splice + text.slice(at + length)
      }
      try {
        assertSound(await read(latin(text), { maxOccurrences: 50 }))
        outcomes.read++
      } catch (error) {
        if (!(error instanceof Refusal)) throw error
        outcomes.refused++
      }
    },
  )
  await fc.assert(property, { seed: 5545, numRuns: 3000 })
  t.ok(outcomes.read > 1000, 'both outcomes were met')
  t.ok(outcomes.refused > 100, 'both outcomes were met')
})

t.test('no JSON in an Event’s fields makes its reader throw', async (t) => {
  const names =
    'id name nameMap content url startTime endTime timezone location tag status organizers attributedTo'.split(' ')
  const fields = fc.dictionary(fc.constantFrom(...names), fc.jsonValue({ maxDepth: 2 }))
  const property = fc.asyncProperty(fields, async (values) => {
    const result = await (
      await readActivityPub([{ ...values, type: 'Event' }], { channel: {}, timeZone: 'UTC' })
    ).events(YEARS)
    assertSound(result)
    return result.events.length === 1
  })
  await t.resolves(fc.assert(property, { seed: 8, numRuns: 300 }))
})
