import { existsSync, readFileSync } from 'node:fs'
import { basename } from 'node:path'
import t from 'tap'
import { readActivityPub } from '#services/events/readers/activitypub'
import { corpusFiles, corpusPath, needsCorpus } from '../../../support/corpus.js'
import { read, shown, titlesOf, YEARS } from './reading.js'

// node-ical reads floating times and whole days in the host's zone.
process.env.TZ = 'UTC'

const FLOATING =
  'a floating time is in the default zone; node-ical borrows a VTIMEZONE that it does not name (RFC 5545 §3.3.5)'
const NAMED_ZONE = 'a floating time is in X-WR-TIMEZONE, which node-ical ignores'
const LAST_DAY = 'UNTIL is inclusive (RFC 5545 §3.3.10), and Exchange gives the local midnight of the last day in UTC'
const BACKWARDS = 'an end before the start counts as missing (RFC 5545 §3.8.2.2)'

/** How many occurrences only we give, how many only node-ical gives, the first of ours, and why ours stands. */
const DIFFERENCES = {
  'Office-2012-owa.ics': [
    1,
    0,
    '2020-11-02 18:30 to 2020-11-02 20:00',
    'DTSTART counts even off the rule (RFC 5545 §3.8.5.3)',
  ],
  'bad_custom_ms_tz.ics': [1, 1, '2021-04-01 to 2021-04-02', BACKWARDS],
  'bad_custom_ms_tz2.ics': [1, 1, '2021-04-01 to 2021-04-02', BACKWARDS],
  'daily-count-exdate-recurrence-id.ics': [1, 1, '2015-07-09 22:00 to 2015-07-09 22:00', BACKWARDS],
  'dst-transition-rules.ics': [1, 1, '2022-10-09 10:00 to 2022-10-09 11:00', FLOATING],
  'exchange_whole_day_moved_recurrence.ics': [1, 0, '2026-08-18 to 2026-08-19', LAST_DAY],
  'exchange_whole_day_moved_recurrence_offset_tz.ics': [1, 0, '2026-08-18 to 2026-08-19', LAST_DAY],
  'festival-multiday-rrule.ics': [
    159,
    158,
    '2011-08-04 12:00 to 2011-08-04 12:00',
    'a value with a time is no DATE (RFC 5545 §3.3.4), and DTSTART counts even off the rule',
  ],
  'floating-dtstart-custom-vtimezone.ics': [1, 1, '2025-06-10 14:00 to 2025-06-10 15:00', FLOATING],
  'large-file-with-late-error.ics': [
    395,
    0,
    '2024-01-02 10:00 to 2024-01-02 11:00',
    'one bad entry costs only itself; node-ical gives up the file',
  ],
  'mixed-timezone-handling.ics': [1, 1, '2002-10-28 09:20 to 2002-10-29 09:20', NAMED_ZONE],
  'recurrence-sequence.ics': [
    2,
    0,
    '2024-01-04 09:00 to 2024-01-04 10:00',
    'an override of no known occurrence is still an event',
  ],
  'test_with_int_tzid.ics': [
    1,
    1,
    '2024-01-08 10:00 to 2024-01-08 11:00',
    'an invented TZID means the file’s VTIMEZONE (RFC 5545 §3.2.19)',
  ],
  'test_with_multiple_tzids_in_vtimezone.ics': [1, 1, '2024-06-27 00:00 to 2024-06-27 23:00', FLOATING],
  'tv-show-episode.ics': [
    27,
    26,
    '2011-05-20 00:00 to 2011-05-20 00:30',
    `${NAMED_ZONE}; two episodes share a UID and a start`,
  ],
}

const line = (start, end, allDay, title = '') =>
  `${shown(start, allDay)} to ${shown(end ?? start, allDay)}|${title.trim()}`

/** What is left of one list when each member of the other has been struck out once. */
function beyond(lines, others) {
  const left = [...others]
  return lines.filter((text) => !left.includes(text) || !left.splice(left.indexOf(text), 1))
}

function peerReading(ical, text, { from, to }) {
  try {
    return Object.values(ical.sync.parseICS(text))
      .filter(({ type, start }) => type === 'VEVENT' && start instanceof Date)
      .flatMap((event) =>
        ical.expandRecurringEvent(event, { from: new Date(from), to: new Date(to), expandOngoing: true }),
      )
      .map(({ start, end, isFullDay, summary }) => line(start, end, isFullDay, summary?.val ?? summary))
  } catch {
    return []
  }
}

t.test('calendars agree with node-ical, but for the listed differences', needsCorpus, async (t) => {
  const { default: ical } = await import('../../../peers/node-ical.js')
  t.capture(console, 'warn')
  const window = { from: Date.parse('1980-01-01'), to: Date.parse('2030-01-01') }
  const files = corpusFiles('icalendar')
  t.equal(files.length, 51)
  for (const file of files) {
    const { events } = await read(readFileSync(file), { window })
    const ours = events
      .filter(({ start }) => start)
      .map(({ start, end, allDay, title }) => line(start, end, allDay, title))
    const theirs = peerReading(ical, readFileSync(file, 'utf8'), window)
    const [added, missing, first, reason = 'the same'] = DIFFERENCES[basename(file)] ?? [0, 0]
    const onlyOurs = beyond(ours, theirs)
    t.strictSame(
      [onlyOurs.length, beyond(theirs, ours).length, onlyOurs[0]?.split('|')[0]],
      [added, missing, first],
      `${basename(file)}: ${reason}`,
    )
  }
})

t.test('feeds give the entries, titles and dates that feed-rs reads', needsCorpus, async (t) => {
  const readingOf = (file) => file.replace(/\.\w+$/, '.serde.json')
  const files = corpusFiles('feeds').filter((file) => existsSync(readingOf(file)))
  t.equal(files.length, 64)
  for (const file of files) {
    const { entries } = JSON.parse(readFileSync(readingOf(file), 'utf8'))
    const result = await read(readFileSync(file))
    const dates = entries.map(({ published }, index) =>
      published ? Date.parse(published) : result.events[index]?.published,
    )
    t.strictSame(
      [titlesOf(result), result.events.map(({ published }) => published)],
      [entries.map(({ title }) => title?.content), dates],
      basename(file),
    )
  }
  await t.rejects(read(readFileSync(corpusPath('feeds/rss2/rss_2.0_invalid_1.xml'))), { kind: 'malformed' })
})

t.test('a Mobilizon event has its time and place', needsCorpus, async (t) => {
  const object = JSON.parse(readFileSync(corpusPath('activitypub/mobilizon/objects/event.json'), 'utf8'))
  const { events } = await (await readActivityPub([object], { channel: {}, timeZone: 'Asia/Tokyo' })).events(YEARS)
  t.match(events, [
    {
      start: Date.parse('2022-12-11T19:00Z'),
      end: Date.parse('2022-12-11T21:00Z'),
      timeZone: 'Europe/London',
      status: 'confirmed',
      location: { name: /^The Kenn Centre, Devon Expressway, EX6 7TW/ },
      keywords: { length: 3 },
    },
  ])
})
